"""Outcomes as tables, plots, files and the HTML report.

Start at ``tables.py``: the terminal and the report show the same tables.
"""

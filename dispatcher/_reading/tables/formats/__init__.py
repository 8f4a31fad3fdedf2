"""Kinds of file: CSV and XLSX give rows of text, and a benchmark instance gives ``Orders`` at once.

Start at ``csv_file.py``.
"""

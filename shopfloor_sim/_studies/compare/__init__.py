"""Several rules on one line.

Start at ``comparison.py``. Its bars and Gantt charts show a user's own names, so the browser lays
them out, which has fonts for every script.
"""

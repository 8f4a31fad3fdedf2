"""What each row and column is for: the header, the stations, the totals and the long layout.

Each step refuses what is ambiguous, and names the option that settles it. Start at
``column_plan.py``.
"""

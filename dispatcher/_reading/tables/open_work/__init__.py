"""A table as today's open work: each job with its operations, and how far they have come.

A bad cell does not get the table refused, but is kept as a fault of its row. Start at ``read.py``.
"""

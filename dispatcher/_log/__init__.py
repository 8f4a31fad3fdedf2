"""The decision log: its format, appending to it, and replaying it.

Start at ``record.py``, which is the stored format.
"""

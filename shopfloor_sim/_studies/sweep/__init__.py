"""Several rules on one line, for each of several buffer limits.

Start at ``buffer_sweep.py``.
"""

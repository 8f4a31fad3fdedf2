"""The paper's experiment, run again and set beside the figures that it prints.

Start at ``replay.py``.
"""

"""The rules, which give each waiting job its scores: one file for each that is built in.

Start at ``spt.py``, the simplest. A new rule is a copy of it and an entry in ``registry.py``.
"""

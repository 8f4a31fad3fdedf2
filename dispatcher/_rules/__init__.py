"""The rules, which give each waiting job its scores: one file for each that is built in.

Start at ``mdd.py``, a short one. A new rule is a copy of it and an entry in ``registry.py``.
"""

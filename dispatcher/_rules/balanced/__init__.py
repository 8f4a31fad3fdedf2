"""The rules ``balanced`` and ``balanced_due``, which add up what each job costs the shop.

Start at ``costs.py``, which has the terms, with ``weights.py`` beside it. ``outlooks.py`` reads
what the terms need from a snapshot, and ``reasons.py`` puts a pick into words.
"""

"""What a snapshot, a shop, an order list and a decision are, each checked once when it is built.

Start at ``job.py`` and ``snapshot.py``, and then read ``line.py`` for the whole shop. ``view.py``
works out what one station sees of that line.
"""

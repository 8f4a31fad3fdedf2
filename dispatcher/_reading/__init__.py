"""From bytes to models, with a clear refusal for whatever cannot be read.

Start at ``snapshots.py``, ``shop_file.py`` or ``tables/read.py``, which read one kind of input
each. Only ``tables/`` needs numpy, and it loads only when it is used.
"""

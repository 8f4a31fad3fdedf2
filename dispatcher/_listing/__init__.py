"""From a plant's table of operations to a dispatch list at every station.

``source.py`` reads the table, ``placing.py`` turns it into a snapshot of the whole shop, and
``lists.py`` decides at every station. The other files show or save the lists.
"""

"""From a plant's table of operations to a dispatch list at every station.

``source.py`` and ``reader.py`` get the table. ``progress.py`` says how far each job has come, and
``placing.py`` where it is. ``snapshot.py`` makes a snapshot of that, and ``lists.py`` decides at
every station. ``rows.py`` and ``page.py`` show the lists.
"""

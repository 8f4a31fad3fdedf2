"""Order lists, from a file to ``Orders``. Start reading at ``read.py``.

1. ``formats/`` turns a CSV file or a workbook into rows of text (``rows.py``).
2. ``layout/`` finds the header, and what each column and row of the ``table.py`` below it is for.
3. ``values/`` reads the cells as names, numbers, durations and dates.

``assemble.py`` runs steps 2 and 3, and builds the ``Orders`` of ``model.py``. Each step refuses
what is ambiguous, names the option that settles it, and notes what it assumed or left out.
"""

"""Order lists, from a CSV file or a workbook to ``Orders``.

``formats/`` gives rows of text, ``layout/`` finds what each row and column is for, and ``values/``
reads the cells. Start at ``read.py``, or at ``column_roles.py`` to read a new column.
"""

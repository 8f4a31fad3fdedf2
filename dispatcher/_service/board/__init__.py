"""The board: lists from a plant's own table, kept up to date for every screen.

``watch.py`` reads the table, ``editions.py`` keeps the latest lists under each rule, and
``routes.py`` serves them.
"""

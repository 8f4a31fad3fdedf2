"""From the text of a column to its values, with a note of whatever was assumed.

Start at ``numbers.py``, which the others build on.
"""

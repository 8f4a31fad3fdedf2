"""The three public experiments, each in a folder with its function, its verdict and its page.

Start at ``study.py``, which is what they share. A caller gets a study as the ``Results`` of
``results.py``.
"""

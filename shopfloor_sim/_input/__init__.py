"""What is to be simulated: a shop and its jobs, checked against each other.

Start at ``scenario.py``. The shop and the order list themselves are models of ``dispatcher``.
"""

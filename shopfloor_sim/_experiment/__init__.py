"""Many runs, on any number of cores or on a cluster, and their statistics.

An experiment runs each rule in each *setting* of the line, and the replications of one rule in one
setting make an *outcome*. Start at ``running.py``, or at ``measures.py`` to add a measure.
"""

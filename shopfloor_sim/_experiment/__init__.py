"""Many runs, on any number of cores. Start at ``experiment.py``.

An experiment runs each rule in each *setting* of the line, in several replications. One run is a
*task*, and gives a *summary*. The summaries of one rule in one setting make an *outcome*, and the
outcomes of one setting make a *contest*.
"""

"""One run or one forecast: driving the engine, observing it and measuring it.

Start at ``simulate.py``, which gives the ``Run`` of ``run.py``.
"""

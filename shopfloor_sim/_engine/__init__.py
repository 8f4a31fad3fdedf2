"""The simulated shop, as plain Python that numba compiles and that also runs as it stands.

Start at ``loop.py``, with the records of ``state.py`` beside it. ``loading.py`` and
``supplies.py`` are not compiled: they make a state and put jobs into it.
"""

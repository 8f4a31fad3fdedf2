"""The discrete-event engine. Start reading at ``loop.py``.

All of it is plain Python that numba compiles, and that also runs as it stands.
"""

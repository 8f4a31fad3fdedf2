"""The HTTP service and its page, whose public face is ``dispatcher.server``.

Start at ``app.py`` for the routes, and at ``decider.py`` for the way of a request. ``run.py`` runs
it as a process of its own.
"""

"""The rule ``rollout``. Start at ``planner.py``; the compiled parts are in ``_engine``."""

"""The rule ``rollout`` and its kin, which play each choice forward on a copy of the shop.

Start at ``rule.py``, and go on to ``planner.py``. The base rule, which plays on within a copy, is
``balanced`` with the weights for the rollout's aim.
"""

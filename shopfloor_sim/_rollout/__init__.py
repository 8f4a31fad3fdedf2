"""The rule ``rollout``, which plays each choice forward on a copy of the line.

Start at ``rule.py``, and go on to ``planner.py``. The rule that plays on within a copy is in
``_engine/fast_rule.py``, since the engine is compiled with all its rules in it.
"""

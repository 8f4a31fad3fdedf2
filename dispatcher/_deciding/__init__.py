"""From a snapshot and a rule to a decision, with its reason and its warnings.

Start at ``by_rule.py``, which is the whole way for one rule. ``decide.py`` is the public function,
which adds the fallback and the leaving out of faulty jobs.
"""

"""What the outcomes of an experiment show: a study each for compare, sweep and the paper."""

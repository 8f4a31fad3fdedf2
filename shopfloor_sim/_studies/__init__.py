"""The three questions that are put to the experiment core, and their verdicts."""

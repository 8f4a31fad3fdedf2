"""The experiment core: every rule in every setting, replicated, on any number of cores."""

"""Ciw installs a package named ``tests``, which would win over a folder without this file."""

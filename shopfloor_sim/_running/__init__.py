"""Driving the engine from Python: its supplies, its snapshots and its record."""

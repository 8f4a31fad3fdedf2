"""The decision log: its format, appending to it, and replaying it."""

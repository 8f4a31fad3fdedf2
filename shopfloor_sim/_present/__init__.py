"""Results as tables and as files."""

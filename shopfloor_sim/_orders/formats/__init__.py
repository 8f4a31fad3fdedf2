"""Kinds of file. CSV and XLSX give rows of text; a benchmark instance gives ``Orders`` at once."""

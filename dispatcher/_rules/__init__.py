"""The rules: one file for each that is built in, and the way in for your own."""

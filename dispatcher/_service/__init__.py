"""The HTTP service. Its public face is ``dispatcher.server``."""

"""The version of atfm. The build reads it here too."""

__version__ = "0.1.0"

"""Solving and replaying one scenario at many values of its settings."""

"""Changing a plan whose slots have been given out."""

"""Fitting a scenario's uncertainty to records of past days."""

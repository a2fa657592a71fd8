"""Searching a fund's policies for those that no other beats."""

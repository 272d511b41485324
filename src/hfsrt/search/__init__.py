"""Shares out time and work among the parts of a search."""

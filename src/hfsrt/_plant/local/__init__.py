"""Searches for better plans, which prove nothing."""

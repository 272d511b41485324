"""Exact searches for an ideal line."""

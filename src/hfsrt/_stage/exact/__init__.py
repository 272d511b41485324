"""Exact searches for one stage."""

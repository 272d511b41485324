"""Compiled local and exact search on the reduced form of a whole line."""

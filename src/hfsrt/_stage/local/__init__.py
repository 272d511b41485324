"""Local searches for one stage."""

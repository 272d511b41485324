"""Local searches for an ideal line."""

"""Lower bounds for an ideal line."""

"""Lower bounds for plants that need compiled code."""

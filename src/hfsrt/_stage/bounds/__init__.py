"""Lower bounds for one stage."""

"""Step 1: bytes become sheets of typed cells. Nothing is interpreted."""

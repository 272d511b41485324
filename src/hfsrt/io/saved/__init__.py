"""The formats that hfsrt itself writes, each with a version."""

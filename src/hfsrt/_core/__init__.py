"""Compiled building blocks that the stage kernel and the line searches share."""

"""Searches that find a plan within a target, or prove that there is none."""

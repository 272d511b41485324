"""Exact search for small lines that learns a nogood from each conflict."""

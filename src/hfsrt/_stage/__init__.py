"""The compiled bounds, heuristics and data structures behind the P|r,q|Cmax kernel."""

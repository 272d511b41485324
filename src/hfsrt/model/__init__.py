"""The problem, its reduced form, and what the solvers return."""

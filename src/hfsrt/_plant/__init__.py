"""The engine for every line that is not ideal, and for every objective that is a sum."""

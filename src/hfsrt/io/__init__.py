"""Order books and plans in, data files out."""

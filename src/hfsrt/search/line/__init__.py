"""The parts that solve an ideal line, and its board."""

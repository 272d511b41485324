"""The parts that solve a plant, and its board."""

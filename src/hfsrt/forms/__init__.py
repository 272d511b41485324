"""The instance as the engines see it: reduced for ideal lines, or as a plant with its goal."""

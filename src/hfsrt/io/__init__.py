"""Files in and out. A table goes through three steps: cells, a reading, and building."""

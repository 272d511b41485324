"""Step 4: the arguments of `Instance`, from a reading, with no more guessing."""

"""Step 3: what each row and column of a table is. The guessing ends here, in plain data."""

"""Step 2: what each sheet, row and column is. All guessing happens here, and gives plain data."""

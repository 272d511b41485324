"""What one cell says, as a time or as a date."""

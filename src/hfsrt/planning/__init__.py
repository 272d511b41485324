"""What is built on `solve`: replanning, what-if questions and batches."""

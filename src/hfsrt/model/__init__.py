"""What users hold: the instance, its table of operations, schedules, results and errors."""

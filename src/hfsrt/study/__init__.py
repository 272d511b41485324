"""Generated instances, and the study that is run on them."""

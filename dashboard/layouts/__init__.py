"""Cards that list, compute and compare layouts."""

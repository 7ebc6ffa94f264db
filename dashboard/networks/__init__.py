"""Cards that combine, extract and remove networks."""

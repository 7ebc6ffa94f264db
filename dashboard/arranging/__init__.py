"""The controls with which a visitor arranges a subset by hand, and stores the result."""

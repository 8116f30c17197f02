"""Studies over the values of a parameter."""

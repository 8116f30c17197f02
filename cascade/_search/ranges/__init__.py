"""Proofs over ranges of parameters, which become further directions of the search."""

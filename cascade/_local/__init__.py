"""Floating-point solving near a point, and the proof that turns a point into a solution."""

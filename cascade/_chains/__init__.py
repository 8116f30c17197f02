"""Contractors for chains of stages: the sweeps, and the march with its atlas."""

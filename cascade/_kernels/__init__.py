"""Numba kernels: the arithmetic and the contractors that run on a tape."""

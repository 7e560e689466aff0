"""Semidefinite programs with few constraints, by the top eigenvector alone."""

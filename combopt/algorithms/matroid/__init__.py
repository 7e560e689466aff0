"""Matroid intersection, and the matroids that need a solver."""

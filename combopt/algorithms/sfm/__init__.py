"""Submodular function minimization."""

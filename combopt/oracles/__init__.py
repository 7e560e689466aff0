"""Oracles say what a problem is. Labels become indices here, and nowhere else."""

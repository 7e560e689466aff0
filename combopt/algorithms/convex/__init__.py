"""Convex problems that a cutting-plane engine solves."""

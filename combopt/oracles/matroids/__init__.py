"""Matroids: their oracles, and the structures that answer exchange queries."""

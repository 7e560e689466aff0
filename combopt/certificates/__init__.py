"""Proofs and their checkers.

Nothing here imports a solver. Where a checker needs what a solver also has, such as a graph
search, it has its own, so that one fault cannot both make a wrong answer and accept it.
"""

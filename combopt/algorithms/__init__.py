"""The solvers. They see problems only through oracles, and have their answers checked."""

"""Cutting-plane engines: Lee, Sidford and Wong's barrier method, and two classical ones."""

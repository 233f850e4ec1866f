"""Solvents that react with what they absorb."""

"""Figures of results and sweeps, on Matplotlib axes."""

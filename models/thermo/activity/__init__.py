"""Liquids with activity coefficients, and gases that dissolve by Henry's law."""

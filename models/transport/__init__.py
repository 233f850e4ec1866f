"""Densities, viscosities and surface tensions."""

"""Streams: their equations, quantities, start values and audit."""

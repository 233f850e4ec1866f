"""Errors, paths, arithmetic and files: what every other package uses. It knows no chemistry."""

"""A solution as data for the user."""

"""Properties of pure components, from the user or the databank."""

"""Start values, apart from the equations."""

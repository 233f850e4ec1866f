"""Start values for a column."""

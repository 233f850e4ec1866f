"""Results as tables of plain text and numbers, for any medium."""

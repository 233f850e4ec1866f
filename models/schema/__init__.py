"""Reading input: numbers with units, tables of keys, and text files."""

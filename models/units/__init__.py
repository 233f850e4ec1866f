"""Units, one to a file. Every class that is registered in this package is a `type` of the case format."""

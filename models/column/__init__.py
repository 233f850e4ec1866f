"""A column as a stack of stages, and the kinds of stage."""

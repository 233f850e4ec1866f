"""Evidence from outside a property model on whether it describes the real mixture. It works on floats."""

"""Taking a model to an audited solution."""

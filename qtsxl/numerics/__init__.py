"""Plain mathematics, shared by the models."""

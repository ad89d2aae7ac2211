"""Basic laws and processes."""

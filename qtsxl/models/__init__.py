"""The models, a folder per menu category."""

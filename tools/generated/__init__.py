"""The groups of generated files, a module each: see `tools/generate.py`."""

"""Event loops, random streams and output statistics."""

"""Exercises: handing them out and grading them."""

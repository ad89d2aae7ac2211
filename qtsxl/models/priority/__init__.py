"""Priorities and disciplines."""

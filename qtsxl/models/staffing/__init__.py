"""Staffing and design."""

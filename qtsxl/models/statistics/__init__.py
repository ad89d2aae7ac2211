"""Estimation, fitting and output analysis."""

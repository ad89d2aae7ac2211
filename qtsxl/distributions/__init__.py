"""Probability distributions: the families, their text form and moment fits."""

"""Batch arrivals and batch service."""

"""Simulated queues and random numbers."""

"""Transient and time-varying queues."""

"""Made-up inputs of any size, the same in every run."""

import numpy as np


def call_volumes(intervals: int) -> list[float]:
    """Five-minute counts like a large bank's, with a hump in each day of 169 intervals, and all different."""
    hump = np.sin(np.pi * (np.arange(intervals) % 169) / 169) ** 2
    return ((60 + 260 * hump) * np.random.default_rng(1).uniform(0.85, 1.15, intervals)).tolist()


def stochastic_matrix(size: int) -> np.ndarray:
    weights = np.random.default_rng(2).random((size, size))
    return weights / weights.sum(axis=1, keepdims=True)


def closed_network(nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Service rates, routing and servers."""
    rng = np.random.default_rng(3)
    return rng.uniform(0.5, 2, nodes), stochastic_matrix(nodes), rng.integers(2, 9, nodes)

"""Who can reach whom. A square matrix links its row to its column wherever it is not 0."""

import numpy as np
import scipy


def reachable(links: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The mask of the states that links lead to from those marked in `start`, which count too."""
    found, fresh = start.copy(), start
    while fresh.any():
        fresh = links[fresh].any(axis=0) & ~found
        found |= fresh
    return found


def classes_of(links: np.ndarray) -> np.ndarray:
    """For each state, the lowest state that it can both reach and be reached from."""
    _, labels = scipy.sparse.csgraph.connected_components(scipy.sparse.csr_array(links > 0), connection="strong")
    return np.unique(labels, return_index=True)[1][labels].astype(np.int64)

"""The normal equations of the profile's fit, and their solution within bounds.

Only the lower triangle of a matrix is kept, and its rows are filled up to whole lanes. The first unknown is always 1
and stands for the misfit itself, so that the first column is the gradient.
"""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import whole
from dropshape.compiled.lanes import LANES, as_double, lane_numbers, sum_of, where

USUAL, SPREAD, STRIDE, LEAST, MOST = range(5)  # the columns of the priors
_FIRMLY = 1e8  # times its own curvature, with which an unknown is kept at its bound


@subkernel
def new_matrix(size: int) -> np.ndarray:
    return np.empty((size, (size + LANES - 1) // LANES * LANES))


@subkernel
def copy_matrix(matrix: np.ndarray, copy: np.ndarray) -> None:
    """As many rows as the copy has."""
    for a in range(len(copy)):
        for b in range(0, a + 1, LANES):
            copy[a, whole(b)] = matrix[a, whole(b)]


@subkernel
def add_square(matrix: np.ndarray, rows: np.ndarray, row: int, size: int, gain: float) -> None:
    """Add `gain` times the products of that row's first entries with each other."""
    for a in range(size):
        if rows[row, a] != 0:
            factor = gain * rows[row, a]
            for b in range(0, a + 1, LANES):
                matrix[a, whole(b)] += factor * rows[row, whole(b)]


@kernel
def eliminate(matrix: np.ndarray, first: int) -> None:
    """Gauss's elimination, from the last unknown back to the `first`. Most of a sector's own meet few others."""
    for k in range(len(matrix) - 1, first - 1, -1):
        add_square(matrix, matrix, k, k, -1 / matrix[k, k])


@subkernel
def _substitute(matrix: np.ndarray, first: int, step: np.ndarray) -> None:
    for k in range(first, len(matrix)):
        total = as_double(0)
        for b in range(0, k, LANES):
            total += where(lane_numbers() < k - b, matrix[k, whole(b)] * step[whole(b)], 0.0)
        step[k] = -sum_of(total) / matrix[k, k]


@kernel
def bounded_step(normal: np.ndarray, shared: int, priors: np.ndarray, values: np.ndarray, step: np.ndarray) -> None:
    """Newton's step. An unknown that would leave its bounds stops at them, and the others are solved for again.

    Only the first unknowns, which the sectors share, have bounds.
    """
    reduced, held, firm, aim = new_matrix(len(normal)), new_matrix(shared), np.empty(shared), np.empty(shared)
    copy_matrix(normal, reduced)
    eliminate(reduced, shared)
    for a in range(shared):
        at_bound = values[a] <= priors[a, LEAST] if normal[a, 0] > 0 else values[a] >= priors[a, MOST]
        firm[a], aim[a] = _FIRMLY * normal[a, a] * at_bound, 0.0
    step[0] = 1.0
    for _ in range(4):
        copy_matrix(reduced, held)
        for a in range(1, shared):
            held[a, a], held[a, 0] = held[a, a] + firm[a], held[a, 0] - firm[a] * aim[a]
        eliminate(held, 1)
        _substitute(held, 1, step)
        within = True
        for a in range(1, shared):
            bounded = max(priors[a, LEAST] - values[a], min(step[a], priors[a, MOST] - values[a]))
            if bounded != step[a] and not firm[a]:
                firm[a], aim[a], within = _FIRMLY * normal[a, a], bounded, False
        if within:
            break
    _substitute(reduced, shared, step)


@kernel
def half_widths(normal: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """At 95 %, of the quantities that have these gradients, a row each."""
    reduced, left, errors = new_matrix(len(normal)), np.empty(len(normal)), np.empty(len(gradients))
    copy_matrix(normal, reduced)
    eliminate(reduced, 1)
    for row in range(len(gradients)):
        variance = 0.0
        for k in range(len(left)):
            left[k] = gradients[row, k]
        for k in range(len(left) - 1, 0, -1):
            share = left[k] / reduced[k, k]
            variance += share * left[k]
            for b in range(k):
                left[b] -= share * reduced[k, b]
        errors[row] = 1.96 * math.sqrt(abs(variance))
    return errors

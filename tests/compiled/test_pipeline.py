"""A kernel means what its Python does, through our pipeline and through numba's own."""

import sys
from typing import NamedTuple

import numpy as np
import pytest

import dropshape.compiled
from dropshape.compiled import present
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import sum_of


class Sample(NamedTuple):
    values: np.ndarray
    place: tuple[float, int]
    is_first: bool


def loops(table, step) -> float:
    total = 0.0
    for row in range(len(table) - 1, -1, -2):
        for column in range(-3, 3, step) if step > 0 else range(2, -4, step):
            if column == 1:
                continue
            late = table[row, column] * table[-1, -row]
            total = total / 2 + (late if row else min(late, column, 0.5))
    for _ in range(5, 5):
        total += 1000
    return max(total, np.nan)


def picked(sample, count) -> Sample | None:
    if count < 0:
        return None
    values = sample.values
    for turn in range(count):
        doubled = np.empty(len(values))
        for i in range(len(values)):
            doubled[i] = values[i] * 2 + turn
        values = doubled
    return Sample(values, (sample.place[0] + 1, count), not sample.is_first)


@pytest.fixture(params=["ours", "numba's"])
def kernel(request, monkeypatch):
    if request.param == "numba's":
        monkeypatch.setattr(dropshape.compiled, "_PIPELINE", {})
    elif not dropshape.compiled._PIPELINE:
        pytest.skip("this release of numba is not known to our pipeline")
    return dropshape.compiled.kernel


@pytest.mark.parametrize("step", [1, 2, -1, -3])
def test_loops_and_negative_indices(kernel, step):
    table = np.random.default_rng(0).normal(size=(5, 4))
    assert kernel(loops)(table, step) == pytest.approx(loops(table, step))


def test_named_tuples_go_in_and_out_and_no_array_is_kept_or_lost(kernel):
    sample, compiled = Sample(np.arange(3.0), (1.5, 7), True), kernel(picked)
    compiled(sample, 1)
    references = sys.getrefcount(sample.values), sys.getrefcount(Sample)
    for count in (0, 1, 3) * 20:
        found, expected = compiled(sample, count), picked(sample, count)
        assert (type(found), found.values.tolist(), *found[1:]) == (Sample, expected.values.tolist(), *expected[1:])
    del found, expected
    assert (compiled(sample, -1), sys.getrefcount(sample.values), sys.getrefcount(Sample)) == (None, *references)


def test_a_kernel_calls_one_that_may_give_nothing(kernel):
    inner = kernel(picked)

    def outer(sample, count):
        found = inner(sample, count)
        return -1.0 if found is None else sum_of(present(found).values[block(0, 3)])

    outer, sample = kernel(outer), Sample(np.arange(3.0), (1.5, 7), True)
    assert [outer(sample, count) for count in (-1, 0, 2)] == [-1, 3, 15]

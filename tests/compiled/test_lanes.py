import numpy as np
import pytest
from scipy.stats import norm

from dropshape.compiled import kernel, lane_math
from dropshape.compiled.blocks import add_four_at, block, four_at, whole, wide, words_at
from dropshape.compiled.lanes import (
    LANES,
    any_of,
    as_double,
    as_single,
    lane_numbers,
    least,
    most,
    most_of,
    sum_of,
    where,
)


@kernel
def functions_of(x, out) -> None:
    for i in range(0, len(x), LANES):
        at = block(i, len(x))
        value = as_single(x[at])
        out[0, at], out[1, at] = lane_math.exp(value), lane_math.log(abs(value))
        out[2, at] = lane_math.angle_of(value, as_single(-1))
        out[3, at], out[4, at] = lane_math.normal_distribution(value)


def test_the_elementary_functions_are_good_to_a_millionth():
    x = np.float32(np.linspace(-12, 12, 4000)).astype(float)
    functions_of(x, out := np.empty((5, len(x))))
    assert out[0] == pytest.approx(np.exp(x), rel=1e-6)
    expected = np.log(abs(x)), np.arctan2(1, abs(x)), norm.cdf(x), norm.pdf(x)
    assert out[1:] == pytest.approx(np.array(expected), abs=1e-6)


@kernel
def bounded_sum(x, stop) -> tuple[float, float, bool]:
    total, highest = as_double(0), as_double(-np.inf)
    for i in range(0, stop, LANES):
        at = block(i, stop)
        total, highest = total + most(-1, least(1, x[at])), most(highest, x[at])
        x[at] = where(x[at] > 0, 7, -7)
    return sum_of(total), most_of(highest), any_of(total > 100)


@pytest.mark.parametrize("stop", [1, 8, 13])
def test_a_block_ends_at_its_stop_and_a_bound_takes_the_place_of_nan(stop):
    x = np.array([0.5, np.nan, *np.linspace(-3, 3, 18)])
    before = x.copy()
    total, highest, is_large = bounded_sum(x, stop)
    assert total == pytest.approx(np.nan_to_num(before[:stop], nan=1).clip(-1, 1).sum())
    assert (highest, is_large) == (np.nanmax(before[:stop]), False)
    assert x[:stop].tolist() == np.where(before[:stop] > 0, 7, -7).tolist()
    np.testing.assert_array_equal(x[stop:], before[stop:])


@kernel
def shuffled(table, sums, out) -> None:
    rows = 7 - lane_numbers()
    a, b, c, d = four_at(table, (rows, 1))
    add_four_at(sums, (rows >> 2, 0), (a, b, c, d))
    out[0, wide(0)] = table[rows, 0] * table[0, wide(0)]


def test_lanes_index_arrays_and_repeat_to_fit_wide_ones():
    table, sums, out = np.arange(40.0).reshape(8, 5), np.zeros((2, 4)), np.zeros((4, LANES))
    shuffled(table, sums, out)
    assert sums.tolist() == table[:, 1:].reshape(2, 4, 4).sum(axis=1).tolist()
    assert out.tolist() == (table[::-1, 0] * table.ravel()[:32].reshape(4, LANES)).tolist()


@kernel
def words(memory, start, step, out) -> None:
    out[0, whole(0)] = words_at(memory, (start, step), 0)
    out[1, whole(0)] = words_at(memory, lane_numbers() * step + start, 0)


@pytest.mark.parametrize(("start", "step"), [(0, 3), (30, -4), (18, 3), (39, -1), (8, -3), (30, 10**6)])
def test_words_are_read_up_to_the_last_byte_and_never_beyond(start, step):
    memory = np.arange(1, 41, dtype=np.uint8)
    words(memory, start, step, out := np.zeros((2, LANES), np.int32))
    for k, at in enumerate(range(start, start + LANES * step, step)):
        if 0 <= at < len(memory):
            assert out[0, k] == out[1, k] == int.from_bytes(memory[at : at + 4].tobytes(), "little")

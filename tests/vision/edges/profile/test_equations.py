import numpy as np
import pytest
from scipy.stats import norm

from dropshape.compiled.lanes import LANES
from dropshape.vision.edges.profile import terms as term
from dropshape.vision.edges.profile.equations import LEAST, MOST, bounded_step, half_widths
from dropshape.vision.edges.profile.fit import ProfileModel
from dropshape.vision.edges.profile.sectors import CAMERA_GAINS, EVERY, new_sectors
from dropshape.vision.edges.profile.stacks import VALUE, WEIGHT, Stacks
from dropshape.vision.edges.profile.unknowns import Unknown, Unknowns
from dropshape.vision.edges.profile.witnesses import Witnesses

SIZE, SHARED = 13, 6  # the first unknown stands for the misfit


@pytest.fixture
def normal():
    """Whole, and as it is kept."""
    rows = np.random.default_rng(0).normal(size=(60, SIZE))
    whole = rows.T @ rows + np.eye(SIZE)
    return whole, np.pad(np.tril(whole), ((0, 0), (0, -SIZE % LANES)), constant_values=np.nan)


def step_within(kept, bound):
    priors, step = np.ones((SIZE, 5)), np.zeros(SIZE + LANES)
    priors[:, LEAST], priors[:, MOST] = -bound, bound
    bounded_step(kept, SHARED, priors, np.zeros(SIZE), step)
    return step[:SIZE]


def test_an_unknown_stops_at_its_bound_and_the_others_make_up_for_it(normal):
    whole, kept = normal
    free = step_within(kept, np.inf)
    assert free[1:] == pytest.approx(np.linalg.solve(whole[1:, 1:], -whole[1:, 0]))
    longest = 1 + np.abs(free[1:SHARED]).argmax()
    step = step_within(kept, bound := 0.95 * abs(free[longest]))
    assert abs(step[longest]) == pytest.approx(bound)
    assert np.delete(whole @ step, [0, longest]) == pytest.approx(0, abs=1e-9)


def test_the_half_widths_are_those_of_the_inverse(normal):
    (whole, kept), gradients = normal, np.random.default_rng(1).normal(size=(3, SIZE))
    variances = np.diag(gradients[:, 1:] @ np.linalg.solve(whole[1:, 1:], gradients[:, 1:].T))
    assert half_widths(kept, gradients) == pytest.approx(1.96 * np.sqrt(variances))


@pytest.mark.parametrize("count", [3, 11])
def test_a_fit_has_the_dense_normal_equations_and_finds_each_sectors_edge(count):
    """Plain edges with one blur. A witness knows the sum of the first two offsets."""
    x, offsets, deviation = np.linspace(-6, 6, 31), np.linspace(-0.5, 0.5, count), 0.002
    z = (x - offsets[:, None]) / 1.1
    bins = np.zeros((count, len(x), 4))
    bins[..., WEIGHT], bins[..., VALUE] = deviation**-2, 0.1 + 0.9 * norm.cdf(z)
    sectors, _ = new_sectors(Stacks(bins, -6.0, 0.4), CAMERA_GAINS, 100.0, np.zeros(count), 1.5)
    for which, value in ((term.LOG_WIDTH, -20), (term.DARK, 0.1), (term.LIGHT, 1), (term.EXPONENT, 1)):
        sectors.base[which] = value
    unknowns = Unknowns(count)
    unknowns.add("k", Unknown(0.0, 1.0, 1.0), {term.LOG_FADE: EVERY})
    unknowns.add("variance", Unknown(1.0, 2.0, 0.4), {term.VARIANCE: EVERY})
    unknowns.add_own("offsets", Unknown(0.0, 2.0, 0.5), term.OFFSET)
    linear = np.array([[-offsets[:2].sum(), 0, 0, 1, 1, *[0] * (count - 2)]], float)
    fit = ProfileModel(
        sectors, unknowns, Witnesses(np.ones((2, 1)), np.zeros((1, 1)), linear, np.array([0.1]), False)
    ).fit()
    assert fit.values[2:] == pytest.approx([1.21, *offsets], abs=0.004)
    by_offsets = np.eye(count)[:, :, None] * (-0.9 * norm.pdf(z) / 1.1)
    jacobian = np.vstack([[-0.9 * norm.pdf(z) * z / 2 / 1.21], by_offsets]).reshape(count + 1, -1) / deviation
    dense = jacobian @ jacobian.T + np.eye(count + 1) / 4 + 100 * np.outer(linear[0, 2:], linear[0, 2:])
    assert np.tril(fit.normal[2:, 2 : count + 3]) == pytest.approx(np.tril(dense), rel=0.01, abs=100)

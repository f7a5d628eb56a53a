"""The profile of a pendant drop (Bashforth and Adams's form of the Young-Laplace equation).

With lengths in apex radii R₀, arc length s from the apex and Bo = Δρ·g·R₀²/σ:

    dφ/ds = 2 - Bo·z - sin φ / r,    dr/ds = cos φ,    dz/ds = sin φ
"""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel

STEP = 1 / 32  # arc length between a profile's rows
LONGEST = 6.0  # past the neck of every drop that can hang
# A profile's columns. BOND_SHIFT is how far the curve moves outward per unit of Bond number.
R, Z, COS, SIN, CURVATURE, BOND_SHIFT, VOLUME, AREA = range(8)
_State = tuple[float, float, float, float, float, float, float]  # r, z, cos φ, sin φ; then r, z and φ by Bo


@kernel
def profile(bond: float, length: float) -> np.ndarray:
    """The profile at s = 0, STEP, 2·STEP ... past `length`, or until it closes on its axis or turns over.

    Classic Runge-Kutta, with the sensitivities to Bo integrated alongside. cos φ and sin φ are carried in
    place of φ, so no step calls a trigonometric function.
    """
    rows = np.empty((int(min(length, LONGEST) / STEP) + 3, 8))
    for column in range(8):
        rows[0, column] = 1.0 if column in (COS, CURVATURE) else 0.0
    # The equation is singular at the apex, so the first step is a power series.
    h, cubic = STEP, -bond / 8
    quintic = (2 * cubic / 15 - bond * (cubic - 1 / 6) / 4) / 6
    h2 = h * h
    angle = h * (1 + h2 * (cubic + h2 * quintic))
    r, z = h * (1 - h2 / 6 + (1 / 24 - cubic) * h2 * h2 / 5), h2 / 2 + (cubic - 1 / 6) * h2 * h2 / 4
    cos, sin = math.cos(angle), math.sin(angle)
    r_b, z_b, angle_b = h * h2 * h2 / 40, -h2 * h2 / 32, -h * h2 / 8
    area = math.pi * h2 * (1 - h2 / 12)
    for i in range(1, len(rows)):
        rows[i, R], rows[i, Z], rows[i, COS], rows[i, SIN] = r, z, cos, sin
        rows[i, CURVATURE] = 2 - bond * z - sin / r
        rows[i, BOND_SHIFT] = r_b * sin - z_b * cos
        rows[i, AREA] = area
        if i > 3 and not (r > 0.06 and sin > 0.05):
            rows = rows[: i + 1]
            break
        here = r, z, cos, sin, r_b, z_b, angle_b
        first = _slopes(bond, here)
        halfway = _advanced(here, first, h / 2)
        second = _slopes(bond, halfway)
        again = _advanced(here, second, h / 2)
        third = _slopes(bond, again)
        end = _advanced(here, third, h)
        area += math.tau * h / 6 * (r + 2 * halfway[R] + 2 * again[R] + end[R])
        mean = _advanced(_advanced(_advanced(first, second, 2.0), third, 2.0), _slopes(bond, end), 1.0)
        r, z, cos, sin, r_b, z_b, angle_b = _advanced(here, mean, h / 6)
    # The volume gains π·r²·sin φ; the trapezoid rule with its end correction is of fourth order too.
    total = last = 0.0
    for i in range(1, len(rows)):
        r, cos, sin = rows[i, R], rows[i, COS], rows[i, SIN]
        gain = math.pi * r * r * sin
        total += h * (gain + last) / 2
        rows[i, VOLUME] = total - h2 / 12 * math.pi * r * cos * (2 * sin + r * rows[i, CURVATURE])
        last = gain
    return rows


@subkernel
def _slopes(bond: float, state: _State) -> _State:
    r, z, cos, sin, r_b, z_b, angle_b = state
    inverse = 1 / r
    bend = 2 - bond * z - sin * inverse
    bend_b = -z - bond * z_b - (cos * angle_b - sin * r_b * inverse) * inverse
    return cos, sin, -sin * bend, cos * bend, -sin * angle_b, cos * angle_b, bend_b


@subkernel
def _advanced(state: _State, slopes: _State, by: float) -> _State:
    (a, b, c, d, e, f, g), (da, db, dc, dd, de, df, dg) = state, slopes
    return a + by * da, b + by * db, c + by * dc, d + by * dd, e + by * de, f + by * df, g + by * dg


@kernel
def value_at(rows: np.ndarray, column: int, s: float) -> float:
    """A column of a profile at arc length `s`, by the cubic through the four nearest rows."""
    i = max(1, min(int(s / STEP), len(rows) - 3))
    return cubic_through(rows[i - 1, column], rows[i, column], rows[i + 1, column], rows[i + 2, column], s / STEP - i)


@subkernel
def cubic_through(before: float, start: float, end: float, after: float, t: float) -> float:
    """The cubic with these values at -1, 0, 1 and 2, at `t`."""
    return (
        t * (t - 1) * ((t + 1) * after - (t - 2) * before) + 3 * (t + 1) * (t - 2) * ((t - 1) * start - t * end)
    ) / 6


@kernel
def arc_where(rows: np.ndarray, column: int, value: float, start: float) -> float:
    """The first arc length past `start` at which a column takes `value`; NaN if it never does."""
    for i in range(int(start / STEP), len(rows) - 1):
        low, high = rows[i, column] - value, rows[i + 1, column] - value
        if low * high <= 0 and low != high:
            s = (i + low / (low - high)) * STEP
            for _ in range(3):
                s -= (value_at(rows, column, s) - value) * STEP / (high - low)
                s = max(i * STEP, min(s, (i + 1) * STEP))
            if s >= start:
                return s
    return math.nan


def tension_from_bond(delta_rho: float, gravity: float, apex_radius: float, bond: float) -> float:
    """σ = Δρ·g·R₀²/Bo, in N/m from kg/m³, m/s² and m."""
    return delta_rho * gravity * apex_radius**2 / bond


def worthington_number(bond: float, volume: float, needle_diameter: float) -> float:
    """Wo = Δρ·g·V/(π·σ·D), near 1 for a drop about to fall. Volume and diameter are in apex radii."""
    return bond * volume / (math.pi * needle_diameter)

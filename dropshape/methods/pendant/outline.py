"""From a rough guess to the drop's whole outline, its needle, and the place where the two meet."""

import numpy as np

from dropshape.compiled import kernel, present, subkernel
from dropshape.methods.pendant.contact import contact, is_neck
from dropshape.methods.pendant.drop import Drop, Holder, drop_of, margin_of, notes_of, seen_to, tolerance_of
from dropshape.methods.pendant.fit import (
    ARC,
    MOST_STEPS,
    RESIDUAL,
    WEIGHT,
    Fit,
    Shape,
    Span,
    fit_trace,
    on_axis,
    support,
    trace_and_fit,
)
from dropshape.physics.shapes.young_laplace import Z, value_at
from dropshape.vision.edges.subpixel import BLUR, CONTRAST, Scan, weighted_mean
from dropshape.vision.objects.needle import NO_NEEDLE, Needle, measure_needle, started_at
from dropshape.vision.picture import Picture
from dropshape.vision.robust import misfit

FINE_LINES = 1600  # rows and columns that cross the outline, at most; the needle gets a quarter on each edge
ROUGH_LINES = 90  # and a guess's outline; a third as many for a drop known from the last frame
ROUGH_STEPS = 8  # of a fit during the search; one that needs more is seldom a drop's, and the next round goes on
_ROUGH_NEEDLE_LINES = 22  # on each edge, during the search
_LONGEST_NEEDLE = 3.0  # apex radii of needle that are measured
_SHORTEST_OUTLINE = 0.8  # arc; any round thing follows a drop's curve for less
_ROUGHEST, _ROUGHEST_PX = 0.05, 0.3  # of the apex radius, plus px: points that scatter more are not on one curve
_WAVY = 0.5  # of the residuals' RMS: above it, the misfit is waves rather than noise
_MOST_ROUNDS = 7  # of tracing and fitting a guess
_STEADY_END, _STEADY_BLUR = 0.15, 0.1  # arc, and relative: a round that changes them less is the last
_NO_NOTES = Holder.UNKNOWN, False, False, False, False
_NEEDLE = Holder.NEEDLE


@kernel
def follow_outline(
    picture: Picture, shape: Shape, rows: np.ndarray, scan: Scan, end: float, ahead: float
) -> Drop | None:
    """Fit a few edge points near a guess, and follow the outline on from the arc `end`, `ahead` at a time.

    `rows` is the guess's profile, at least that long.
    """
    rounds = 0
    while True:
        # A tolerant fit, since a close one of half the outline can be quite the wrong drop.
        found = trace_and_fit(
            picture, shape, rows, scan, Span(end, end + ahead, 0.2 + 0.003 * shape.radius, False, ROUGH_STEPS, 0.0)
        )
        if found is None:
            return None
        fit, old_end, rounds = present(found), end, rounds + 1
        shape, rows, radius, (blur, contrast) = fit.shape, fit.profile, fit.shape.radius, _blur_and_contrast(fit)
        blur = min(blur, 0.12 * radius + 1)
        end, coverage = support(fit.points, fit.stride / radius, tolerance_of(radius, fit.scatter, blur))
        if fit.scatter > _ROUGHEST * radius + _ROUGHEST_PX or end < _SHORTEST_OUTLINE or not blur > 0:
            return None
        if rounds == _MOST_ROUNDS or (
            abs(end - old_end) < _STEADY_END and abs(blur - scan.blur) < _STEADY_BLUR * blur + 0.05
        ):
            return drop_of(fit, (scan.polarity, blur, contrast, end, coverage, end), NO_NEEDLE, _NO_NOTES)
        scan = Scan(scan.polarity, max(2 + blur + 3 * fit.scatter, 0.08 * radius), blur, scan.lines)


@kernel
def with_needle(picture: Picture, drop: Drop, rough: Needle, reach: float) -> Drop:
    """The drop with the needle found near `rough`, and its end where the two meet."""
    fit, scan = drop.fit, Scan(drop.polarity, reach, drop.blur, _ROUGH_NEEDLE_LINES)
    needle = _needle_from(picture, fit, rough, drop.neck, drop.margin, scan)
    if not needle.width or is_neck(fit, drop.blur, needle, drop.followed):
        return drop
    end = contact(fit, drop.tolerance, needle.width, drop.end)
    return drop_of(fit, seen_to(drop, end), needle, (_NEEDLE, *notes_of(drop)[1:]))


@subkernel
def lines_for(fit: Fit) -> int:
    """An outline whose misfit is wavy rather than noisy is known as well from a third of its points."""
    rms, waves, _ = misfit(fit.points[RESIDUAL], fit.points[WEIGHT], fit.points[ARC], 5)
    return FINE_LINES // 3 if waves > _WAVY * rms else FINE_LINES


@kernel
def refine(picture: Picture, drop: Drop, lines: int) -> Drop | None:
    """Trace the outline and the needle closely, and make the final fit."""
    fit, end, needle = drop.fit, drop.end, drop.needle
    scan, span = Scan(drop.polarity, 1 + 0.5 * drop.blur + 2 * fit.scatter, drop.blur, lines), close_span(drop, 0.0)
    found = trace_and_fit(picture, fit.shape, fit.profile, scan, span)
    if found is None:
        return None
    fit, coverage, followed = present(found), 0.0, 0.0
    blur, contrast = _blur_and_contrast(fit)
    if needle.width:
        needle = _needle_from(
            picture, fit, needle, end, drop.margin, Scan(drop.polarity, 1.5 + 0.5 * drop.blur, blur, lines // 4)
        )
    for _ in range(4):
        radius, tolerance = fit.shape.radius, tolerance_of(fit.shape.radius, fit.scatter, blur)
        followed, coverage = support(fit.points, fit.stride / radius, tolerance)
        if followed < _SHORTEST_OUTLINE:
            return None
        if is_neck(fit, blur, needle, followed):
            needle = NO_NEEDLE
        fitted_to, end = end, contact(fit, tolerance, needle.width, followed) if needle.width else followed
        coverage *= min(1.0, followed / end)
        # The rounder the drop, the more its result hangs on the last of its neck.
        if abs(end - fitted_to) < 0.0001 + 0.015 * fit.shape.bond**2:
            break
        span = Span(end - margin_of(radius, blur), span.extent, span.floor, False, MOST_STEPS, 0.0)
        found = fit_trace(fit.shape, fit.profile, fit.trace, fit.points[ARC], span, fit.stride, fit.faintest)
        if found is None:
            return None
        fit = present(found)
    return drop_of(fit, (drop.polarity, blur, contrast, end, coverage, followed), needle, notes_of(drop))


@subkernel
def close_span(drop: Drop, slack: float) -> Span:
    """That of a final fit."""
    floor = 0.03 + 0.0002 * drop.fit.shape.radius
    return Span(drop.end - drop.margin, max(drop.end, drop.followed) + 0.2, floor, False, MOST_STEPS, slack)


@subkernel
def _blur_and_contrast(fit: Fit) -> tuple[float, float]:
    trace, weight = fit.trace, fit.points[WEIGHT]
    return weighted_mean(trace[BLUR], weight), weighted_mean(trace[CONTRAST], weight)


@subkernel
def _needle_from(picture: Picture, fit: Fit, rough: Needle, arc: float, margin: float, scan: Scan) -> Needle:
    """Measured from the `margin` above that arc on."""
    radius = fit.shape.radius
    x, y = on_axis(fit.shape, radius * (value_at(fit.profile, Z, arc) + margin))
    return measure_needle(picture, started_at(rough, x, y), scan, fit.faintest, _LONGEST_NEEDLE * radius)

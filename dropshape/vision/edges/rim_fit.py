"""The edge model on a drop and its needle: which explanations are tried, and which one is believed."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.ahead import expect
from dropshape.compiled.blocks import block, whole
from dropshape.vision.edges import rim_unknowns as unknown
from dropshape.vision.edges.lamp import DIRECTIONS, NO_LAMP, lamp_shapes
from dropshape.vision.edges.light import NEEDLE, EdgeLight
from dropshape.vision.edges.outlines import Outline, Patterns
from dropshape.vision.edges.profile.equations import SPREAD, STRIDE, USUAL, half_widths
from dropshape.vision.edges.profile.fit import fit_profiles, hold
from dropshape.vision.edges.profile.witnesses import Witnesses
from dropshape.vision.edges.rim_sectors import FEWEST_IN_SECTOR, SECTORS, Rim, find_shifts, lay_rim
from dropshape.vision.edges.rim_unknowns import Foreknown
from dropshape.vision.picture import Picture

_FAIR_MISFIT, _CAUTION = 1.0, 0.6  # χ² a bin; and how the evidence asked for grows with ln of a larger one
_ROUGH_CAUTION = 1.7  # as for a χ² of 3 a bin
_UNLIKELY_REFLECTION = 16.0  # χ² for a kind of reflection that the fluids speak against
_SHOULDER_SHOWS, _TOTAL_SHOWS, _GAMMA_SHOWS = 12.0, 6.0, 7.0  # χ² that each must explain, without a rig
_SLIGHT_GAMMA, _SLIGHT_GAMMA_SHOWS = 1.26, 60.0  # a fit that rests on the least gamma has likely found another fault
_FAINT_RIM = 0.1  # px of doubt from a dark rim that the blur fills in
_GREY_BLACK, _USUAL_SHARPENING = 0.15, 0.5  # of the light level; and a webcam's amount
_PLAIN_SHARPENING, _SCREEN_GAMMA = 0.15, 1.7
_SETTLED = 2.0  # χ²: a fit that has no more to gain is told apart from the others well enough
_RIVALS = 12.0  # χ² behind the best explanation, within which another one widens the error
_MODEL_ERROR, _MODEL_ERROR_WITH_RIG = 0.2, 0.1  # of a shift, at 95 %, beyond the fit's own error
_BY_LAMP_ERROR = 2.0  # a rim's width goes with the square of the lamp's angle
_UNSEEN_GLOSS = 0.25  # of a polished needle's shift, at 95 %: a shoulder within the blur passes for the lens's halo
_FOREIGN_MISFIT = 50.0  # times the needle's; photographs reach 20, and a line drawn on the rim leaves 150 or more
_MOST_SHIFT = 0.06  # of the sight radius, as for a bubble before a lamp of 40°: more is a fit that has run away
_USUAL_STRETCH = 0.001  # standard deviation, for square pixels behind an ordinary lens
_UNEVEN_BLUR = 0.6  # of a sector's variance, for each share by which the blur differs between directions
_TOTAL = -5.0  # ln k
_KNOT_SHAPES = np.ascontiguousarray(lamp_shapes(DIRECTIONS))
_NO_GAMMA, _NO_RIM, _TOTALLY, _SHARPENED = 1, 2, 4, 8  # what an explanation may take for granted, as bits


class _Model(NamedTuple):
    rim: Rim
    known: Foreknown
    priors: np.ndarray
    witnesses: Witnesses


class _Explanation(NamedTuple):
    values: np.ndarray
    normal: np.ndarray
    cost: float
    misfits: np.ndarray
    held: int


@kernel
def fit_rim(
    picture: Picture,
    outlines: tuple[Outline, Outline],
    patterns: Patterns,
    known: Foreknown,
    blur: float,
    radius: float,
    cornered: bool,
) -> EdgeLight:
    """For a body of that mean blur and sight radius, and its needle.

    A gamma and a shoulder can pass for each other, so every pairing of the two is tried. Where one is not, another
    stands in its place twice.
    """
    rim = lay_rim(picture, outlines, patterns.influences, known.rig_rim, blur, radius, known.mask_px)
    model = _Model(rim, known, _priors(known.priors, rim), _witnesses(patterns, rim, known.has_rig))
    from_afar = np.empty(0)
    first = second = _explain(model, 0 if known.knows_gamma else _NO_GAMMA, from_afar, math.inf)
    if not known.knows_gamma:
        first, is_grey = _explain(model, 0, second.values, math.inf), second.values[unknown.DARK] > _GREY_BLACK
        # So grey a black hints at a gamma, as does a sharpening. A wide rim or the sharpening may have hidden it.
        if is_grey:
            first = _likelier(first, _explain(model, 0, from_afar, math.inf), known, 1.0)
        if second.cost < first.cost and (is_grey or _sharpens(second.values)):
            sharpened = _explain(model, _SHARPENED, from_afar, math.inf)
            first = _likelier(first, _explain(model, 0, sharpened.values, math.inf), known, 1.0)
    # A lens that the model describes poorly may have faults that pass for a shoulder or a gamma.
    misfit = min(
        _median_misfit(first.misfits, rim.shares, SECTORS), _median_misfit(second.misfits, rim.shares, SECTORS)
    )
    caution = 1 + _CAUTION * math.log(max(misfit / _FAIR_MISFIT, 1.0))
    if _score(second, known, caution) < _score(first, known, caution):
        first, second = second, first
    best = total = first_bare = second_bare = first
    # In a faint, thin rim anything fits, so there the fluids decide.
    if (cornered or known.has_rig) and not (known.is_partial and rim.thin_rim > _FAINT_RIM):
        total = _explain(model, first.held | _TOTALLY, from_afar, math.inf)  # afresh: a shoulder would mislead it
        best = _likelier(best, total, known, caution)
    for turn in range(0 if known.has_rig else 1 if known.knows_gamma else 2):
        lit, bar = second if turn else first, _score(best, known, caution) + _RIVALS
        if lit.cost < bar:
            second_bare = _explain(
                model, lit.held | _NO_RIM, lit.values, bar - _asked(lit.values, lit.held | _NO_RIM, known, caution)
            )
            first_bare = first_bare if turn else second_bare
            best = _likelier(best, second_bare, known, caution)
    return _light(model, best, (first, second, total, first_bare, second_bare), caution, blur, radius, picture.gamma)


@subkernel
def _priors(foreknown: np.ndarray, rim: Rim) -> np.ndarray:
    priors = _copy(foreknown)
    priors[unknown.DARK, USUAL] = rim.darkest
    for sector in range(SECTORS):
        # Where one way is blurred more than the other, the blur is no Gaussian, and varies within a sector.
        priors[unknown.VARIANCES + sector, SPREAD] += _UNEVEN_BLUR * rim.astigmatism
        for column in range(SPREAD, STRIDE + 1):
            priors[unknown.OFFSETS + sector, column] *= rim.sectors.blur
            priors[unknown.DEPTHS + sector, column] *= rim.sectors.blur
    return priors if rim.has_cores else priors[: unknown.DEPTHS]


@kernel
def _copy(table: np.ndarray) -> np.ndarray:
    copy = np.empty(table.shape)
    for row in range(len(table)):
        copy[row, block(0, table.shape[1])] = table[row, block(0, table.shape[1])]
    return copy


@subkernel
def _witnesses(patterns: Patterns, rim: Rim, has_rig: bool) -> Witnesses:
    """The true edge has no dents from a lamp's corners, and is most likely not stretched."""
    linear, spreads = np.empty((len(rim.by_sector), unknown.DEPTHS + SECTORS)), np.empty(2)
    spreads[0] = math.hypot(patterns.corners_error / 2, 0.03 * patterns.corners)
    spreads[1] = math.hypot(math.hypot(patterns.stretch_error / 2, _USUAL_STRETCH), patterns.stretch / 1.5) / (
        3 if has_rig else 1
    )
    for row in range(len(linear)):
        for a in range(linear.shape[1]):
            linear[row, a] = 0.0
        linear[row, 0], linear[row, whole(unknown.OFFSETS)] = (
            patterns.stretch if row else patterns.corners,
            rim.by_sector[row, whole(0)],
        )
    return Witnesses(rim.along, rim.by_place, linear, spreads, False)


@kernel
def _explain(model: _Model, held: int, start: np.ndarray, bar: float) -> _Explanation:
    priors = _copy(model.priors)
    for bit, at, value in (
        (_NO_GAMMA, unknown.EXPONENT, 1.0),
        (_NO_RIM, unknown.LAMP, NO_LAMP),
        (_TOTALLY, unknown.LOG_K, _TOTAL),
        (_SHARPENED, unknown.SHARPENING, _USUAL_SHARPENING),
    ):
        if held & bit:
            hold(priors, at, value)
    links = model.known.links if model.rim.has_cores else model.known.links_without_cores
    values, normal, cost, misfits = fit_profiles(
        model.rim.sectors, links, priors, model.witnesses, start, bar, _SETTLED
    )
    return _Explanation(values, normal, cost, misfits, held)


@kernel
def _median_misfit(misfits: np.ndarray, shares: np.ndarray, sectors: int) -> float:
    """Of those of the first sectors that have enough points; NaN if none has."""
    total = middles = 0.0
    for one in range(sectors):
        lower = higher = 0
        for other in range(sectors):
            if shares[other] > FEWEST_IN_SECTOR:
                lower, higher = lower + (misfits[other] < misfits[one]), higher + (misfits[other] > misfits[one])
        if shares[one] > FEWEST_IN_SECTOR and abs(lower - higher) <= 1:
            total, middles = total + misfits[one], middles + 1
    return total / middles


@subkernel
def _sharpens(values: np.ndarray) -> bool:
    return values[unknown.SHARPENING] - values[unknown.HALO] > _PLAIN_SHARPENING


@kernel
def _likelier(one: _Explanation, other: _Explanation, known: Foreknown, caution: float) -> _Explanation:
    return other if _score(other, known, caution) < _score(one, known, caution) else one


@subkernel
def _score(fit: _Explanation, known: Foreknown, caution: float) -> float:
    return fit.cost + _asked(fit.values, fit.held, known, caution)


@kernel
def _asked(values: np.ndarray, held: int, known: Foreknown, caution: float) -> float:
    """The evidence, as χ², that is asked for all that an explanation claims."""
    gamma, totally = 0.0, held & _TOTALLY > 0
    if not (known.knows_gamma or held & _NO_GAMMA):
        # A camera that sharpens is made to please the eye, and so most likely has a screen's gamma.
        for_screen = _sharpens(values) and values[unknown.EXPONENT] < 1 / _SCREEN_GAMMA
        gamma = 0.0 if for_screen else _GAMMA_SHOWS * caution * math.sqrt(caution)
        gamma += _SLIGHT_GAMMA_SHOWS * (values[unknown.EXPONENT] > 1 / _SLIGHT_GAMMA)
    if held & _NO_RIM:
        return gamma
    unlikely = _UNLIKELY_REFLECTION * (known.is_partial if totally else known.is_total)
    shoulder = _SHOULDER_SHOWS * math.sqrt(caution) + _TOTAL_SHOWS * (totally and not known.is_total)
    return gamma + (unlikely if known.has_rig else shoulder + unlikely * totally)


@subkernel
def _light(
    model: _Model,
    fit: _Explanation,
    tried: tuple[_Explanation, ...],
    caution: float,
    blur: float,
    radius: float,
    gamma: float,
) -> EdgeLight:
    """The truth may lie as far off as any of those `tried` that explains the picture nearly as well."""
    (rim, known, _, _), values, at = model, fit.values, (unknown.GLOSS, unknown.ROUGHNESS, unknown.OFFSETS)
    (views, by_rim, if_polished), knows_lamp = find_shifts(rim.shares, rim.places, values, at), not fit.held & _NO_RIM
    errors, shift, apart = half_widths(fit.normal, views), views[0, 0], np.empty(len(views))
    apart[block(0, len(apart))] = 0
    for rival in tried:
        standing = 1 - (_score(rival, known, caution) - _score(fit, known, caution)) / _RIVALS
        if standing > 0 and rival.cost != fit.cost:
            others = find_shifts(rim.shares, rim.places, rival.values, at)[0]
            for view in range(len(views)):
                apart[view] = max(apart[view], min(2 * standing, 1.0) * abs(others[view, 0] - views[view, 0]))
    # A rig helps only as far as its ball showed the lamp, which a soft border blurs.
    with_rig = min(max(_MODEL_ERROR_WITH_RIG, _BY_LAMP_ERROR * known.lamp_error), _MODEL_ERROR)
    model_error = (with_rig if known.has_rig else _MODEL_ERROR) * math.sqrt(caution)
    for view in range(len(views)):
        doubt = max(abs(model_error * views[view, 0]), _UNSEEN_GLOSS * min(if_polished, blur) if view == 1 else 0.0)
        # Where a thin rim has hidden the lamp, it may hide a gamma too, and both move the needle's edges as well.
        hidden = rim.thin_rim * (1.5, 0.0 if knows_lamp else 1.5, 1.0)[view]
        errors[view] = math.hypot(math.hypot(errors[view], doubt), math.hypot(apart[view], hidden))
    bias, has_needle = errors[0], rim.shares[NEEDLE] > 1
    needle_shift, needle_bias = (views[1, 0], errors[1]) if has_needle else (0.0, math.hypot(bias, shift))
    log_rim, offsets = np.empty(len(DIRECTIONS)), values[unknown.OFFSETS : unknown.OFFSETS + SECTORS]
    for knot in range(len(log_rim)):
        log_rim[knot] = known.rig_rim[knot]
        for shape in range(3):
            log_rim[knot] += _KNOT_SHAPES[knot, shape] * values[unknown.LAMP + shape]
    if not (abs(bias + needle_bias) < math.inf and abs(shift) < _MOST_SHIFT * radius):
        bias = needle_bias = 0.0
    elif knows_lamp or not (known.knows_gamma or fit.held & _NO_GAMMA):
        if not _has_foreign_edge(fit.misfits, rim.shares):
            is_rough = (caution > _ROUGH_CAUTION or rim.compression > 0) and not known.has_rig
            shifts = shift, by_rim, bias, errors[2], needle_shift, needle_bias
            camera = 1 / values[unknown.EXPONENT], values[unknown.SHARPENING]
            return EdgeLight(
                blur,
                radius,
                log_rim,
                values[unknown.LOG_K],
                offsets,
                *shifts,
                knows_lamp,
                known.has_rig,
                is_rough,
                *camera,
            )
        bias = math.hypot(bias, shift)
    return EdgeLight(
        blur, radius, log_rim[:0], 0.0, offsets, 0.0, 0.0, bias, 0.0, 0.0, needle_bias, False, False, False, gamma, 0.0
    )


@subkernel
def _has_foreign_edge(misfits: np.ndarray, shares: np.ndarray) -> bool:
    """Whether the body's edge holds more than lamp and lens: the same model explains its needle far better."""
    on_body, on_needle = _median_misfit(misfits, shares, NEEDLE), max(misfits[NEEDLE], _FAIR_MISFIT)
    return shares[NEEDLE] > FEWEST_IN_SECTOR and on_body > _FOREIGN_MISFIT * on_needle


expect(fit_rim)

"""A polished ball's true edge, and what its rim tells of the lamp and the camera.

Steel mirrors about half of the light, so the half height may lie on either side of its shoulder. The profiles are
therefore stacked about the fitted ellipse, in narrow sectors, and the true edge is asked to be an ellipse too.
"""

import math
from typing import NamedTuple

import numpy as np

from dropshape.vision.edges.lamp import (
    DIRECTIONS,
    LOG_FADE_OF_RIM,
    NO_LAMP,
    lamp_angle,
    lamp_shapes,
    log_rim_of,
    unknown_lamp,
)
from dropshape.vision.edges.light import EdgeLight
from dropshape.vision.edges.optics import Optics
from dropshape.vision.edges.outlines import Outline, Patterns, find_patterns
from dropshape.vision.edges.profile import terms as term
from dropshape.vision.edges.profile.compression import compression_error
from dropshape.vision.edges.profile.equations import half_widths
from dropshape.vision.edges.profile.fit import ProfileFit, ProfileModel
from dropshape.vision.edges.profile.sectors import CAMERA_GAINS, EVERY, new_sectors
from dropshape.vision.edges.profile.stacks import VALUE, WEIGHT, Stacks, stack_profiles
from dropshape.vision.edges.profile.unknowns import Unknown, Unknowns, known_gamma
from dropshape.vision.edges.profile.witnesses import Witnesses, shifts_at
from dropshape.vision.edges.rim import has_corners, hidden_rim
from dropshape.vision.objects.ball import Ball, refitted
from dropshape.vision.picture import Picture

_SECTORS, _BINS = 96, 61
_LEAST_RADIUS, _MOST_CLIPPED = 40, 0.2  # px, and share of the edge: beyond these the profile is not looked into
_WIDEST_RIM = 0.05  # of the radius, inside the half height; a lamp of 45° has twice that
_LEAST_CONTRAST, _SHADED_SECTORS = 0.7, 4  # of the usual: a sector with less is hidden, and shades so many beside it
_SHOULDER_SHOWS_A_SECTOR, _SURE_LEAD = 3.5, 70.0  # χ²; a lamp that explains the latter widens the error in full
_SLIGHT_GAMMA = 1.3  # few cameras have less, and on a plain edge other faults pass for it
_CLEAN_MISFIT = 0.8  # χ² a bin of noise alone; beyond it, the picture has faults that any further term takes up
_SIZE_AGREES = 3.0  # standard deviations from the grid's
_SHOULDER_SHOWS, _GAMMA_SHOWS = 30.0, 5.0  # χ²
_RIVALS = 10.0  # χ² behind the best explanation, within which another one widens the error
_FIRST_LAMPS_DEG = (10.0, 20.0, 30.0)
_ROUNDNESS, _ROUNDNESS_OF_RIM = 0.02, 0.04  # px, and of the rim: how closely a sector's true edge keeps to the ellipse
_MODEL_ERROR, _SOFT_LAMP_ERROR = 0.08, 0.6  # of the rim's shift, at 95 %; the second for each share of softness
_COMPRESSION_SHIFT = 25.0  # px at 95 %, for each share of the light in `compression_error`
_LENS_SHARE = 0.8  # of the edge's blur, as a first guess
_MASKS_PX = (1.0, 1.5, 2.2, 3.3)  # unsharp masks that are tried
_LEAST_SHARPENING, _ROUGHEST_GAMMA = 0.05, 0.3
# Polished steel's reflectance falls from 1 to about a half within 10°.
_GLOSS, _STEADY = Unknown(1.0, 0.05, 0.2, 0.05, 1.0), Unknown(0.5, 0.1, 0.2, 0.0, 1.0)
_LOG_K = Unknown(math.log(14), 0.25, 0.5)


class Expected(NamedTuple):
    """What a dot grid has already fixed, in px: the ball's true radius, and its standard deviation."""

    radius: float
    spread: float


class LitBall(NamedTuple):
    ball: Ball  # on its true edge
    optics: Optics
    gamma: float
    blur: float  # of the lens alone
    oval: float = 0.0  # 95 %: how far the half height may be off against the half width, px


def in_its_light(picture: Picture, ball: Ball, gamma_error: float | None, expected: Expected | None) -> LitBall | None:
    """None for a ball whose edge cannot be read. `gamma_error` is None unless the picture's gamma is known."""
    if ball.polarity < 0 or ball.clipped > _MOST_CLIPPED or ball.radius < _LEAST_RADIUS:
        return None
    with np.errstate(all="ignore"):
        try:
            rough = _BallFit(picture, ball, ball.ellipse, gamma_error, expected)
            if not rough.is_usable:
                return None
            # The half-height points may have led the first ellipse astray.
            closer = rough.lit(rough.model.fit())
            fit = _BallFit(picture, ball, closer.ball.ellipse, gamma_error, expected) if closer else rough
            return fit.read() if fit.is_usable else None
        except np.linalg.LinAlgError:
            return None


class _BallFit:
    def __init__(
        self, picture: Picture, ball: Ball, ellipse: np.ndarray, gamma_error: float | None, expected: Expected | None
    ) -> None:
        self.ball, self.ellipse, self.gamma_error = ball, ellipse, gamma_error
        radius = float(ellipse[2:].mean())
        each = math.ceil(0.9 * math.tau * radius / _SECTORS)
        turn = (np.arange(_SECTORS * each) + 0.5) / (_SECTORS * each) * math.tau
        inside, outside = 2 * _WIDEST_RIM * radius + 3 * ball.blur, _WIDEST_RIM * radius + 3 * ball.blur + 2
        points = np.vstack([*_on_ellipse(ellipse, turn), np.arange(len(turn)) // each])
        stacks = stack_profiles(picture, points, _SECTORS, -inside, outside, _BINS)
        seen, starts = _seen(stacks)
        self.is_usable = np.count_nonzero(seen) > _SECTORS / 3
        if not self.is_usable:
            return
        self.points, self.normals = _on_ellipse(ellipse, (np.flatnonzero(seen) + 0.5) / _SECTORS * math.tau)
        (x, y), self.starts, count = self.normals, starts[seen], len(self.points[0])
        direction = np.arctan2(np.abs(y), np.abs(x))
        knots = [np.interp(direction, DIRECTIONS, row) for row in np.eye(len(DIRECTIONS))]
        shapes, shading = np.vstack([lamp_shapes(direction).T, knots]), np.array([x, y, x * x - y * y, 2 * x * y])
        gains, cornered = (
            np.vstack([shapes, shapes / 2, shading, -outside * shading]),
            has_corners(_patterns(ball), radius),
        )
        # Dents or a known size prove a lamp. By its profile alone, a narrow shoulder is too like a lens's faults.
        self.lamp_shows = _SHOULDER_SHOWS + (0 if cornered or expected else _SHOULDER_SHOWS_A_SECTOR * count)
        stacks, blur = stacks._replace(bins=stacks.bins[seen]), _LENS_SHARE * ball.blur
        sectors, darkest = new_sectors(stacks, CAMERA_GAINS + len(gains), blur, shapes[2], Optics().sharpening_px)
        sectors.gains[CAMERA_GAINS:], sectors.base[term.OFFSET] = gains, self.starts
        sectors.base[term.LOG_WIDTH], sectors.base[term.LOG_FADE] = math.log(radius), LOG_FADE_OF_RIM
        unknowns = _unknowns(count, cornered, ball.blur, known_gamma(picture.gamma, gamma_error), darkest)
        self.at = unknowns.at
        self.compression = compression_error(picture, np.pad(ball.points[:, :2].T.copy(), ((0, 3), (0, 0))))
        # The true edge's misfit is what no shift, growth or stretch of the ellipse takes up.
        basis = np.column_stack([x * x, y * y, x, y])
        self.solver = np.linalg.pinv(basis)
        spread = _ROUNDNESS + _ROUNDNESS_OF_RIM * float(np.ptp(starts[seen])) + 0.3 * ball.misfit[0]
        tests, aims = np.eye(count) - basis @ self.solver, np.zeros(count)
        spreads = np.full(count, spread)
        if expected:
            growth, stretch = (self.solver[0] + self.solver[1]) / 2, self.solver[1] - self.solver[0]
            tests, spreads = (
                np.vstack([tests, growth, stretch]),
                np.append(spreads, [expected.spread, expected.spread / 2]),
            )
            aims = np.append(aims, [expected.radius - radius, ellipse[2] - ellipse[3]])
        linear = np.zeros((len(tests), len(unknowns.priors)))
        linear[:, 0], linear[:, unknowns.places["offsets"]] = tests @ self.starts - aims, tests
        places = np.vstack([np.zeros(count), np.full(count, radius), shapes])
        self.model = ProfileModel(sectors, unknowns, Witnesses(places, tests, linear, spreads, True))
        self.aims = aims

    def read(self) -> LitBall | None:
        cameras: list[dict[str, float]] = [{}, {"exponent": 1.0}] if self.gamma_error is None else [{}]
        with_lamp = [self._from_any_lamp(held) for held in cameras]
        best = min(with_lamp, key=self._score)
        if best.values[self.at["sharpening"]] > _LEAST_SHARPENING:
            self.model = self._with_mask(self._best_mask(best))
            with_lamp = [self.model.fit(fit.values, **fit.held) for fit in with_lamp]
        tried = with_lamp + [self.model.fit(fit.values, **fit.held, lamp=NO_LAMP) for fit in with_lamp]
        places, tests, linear, spreads, _ = self.model.witnesses
        if len(tests) > (count := len(self.starts)):
            sizes_off = [abs(tests[count] @ self._edge(fit.values)[0] - self.aims[count]) for fit in tried]
            if right := [fit for fit, off in zip(tried, sizes_off, strict=True) if off < _SIZE_AGREES * spreads[count]]:
                tried = right
            else:  # a size that no profile accounts for is a wrong size, and no evidence of a lamp
                round_only = self.model._replace(
                    witnesses=Witnesses(places, tests[:count], linear[:count], spreads, True)
                )
                tried = [round_only.fit(fit.values, **fit.held) for fit in tried]
        best = min(tried, key=self._score)
        lit, rivals = self.lit(best), [fit for fit in tried if fit.cost < best.cost + _RIVALS]
        if lit is None:
            return None
        edge, apart, roughness = self._edge(best.values)[0], 0.0, max(best.misfits.mean() / _CLEAN_MISFIT, 1.0) ** 3
        if self.compression:  # its misfit is no sign that a lamp is unreal
            roughness = 1.0
        for fit in rivals:
            # A lamp that explains nothing is only its prior, for which `hidden_rim` stands.
            unproven, lead = best.held.keys() - fit.held.keys(), (best.cost - fit.cost) / roughness
            standing = min(max(lead, 0.0) / _SURE_LEAD, 1.0) if unproven else 1.0
            apart = max(apart, standing * abs(float(np.mean(self._edge(fit.values)[0] - edge))))
        hidden = 0.0 if lit.optics.lamp_deg else hidden_rim(EdgeLight(), lit.blur, lit.ball.radius)
        bias = math.hypot(lit.ball.edge_bias, apart, hidden, _COMPRESSION_SHIFT * self.compression)
        lit = lit._replace(ball=lit.ball._replace(edge_bias=bias))
        if self.gamma_error is not None:
            return lit
        exponent = self.at["exponent"]
        error = half_widths(best.normal, np.eye(len(best.values))[[exponent]]).item()
        apart = max(abs(fit.values.item(exponent) - 1 / lit.gamma) for fit in rivals)
        return lit._replace(
            optics=lit.optics._replace(gamma_error=min(math.hypot(error, apart) * lit.gamma, _ROUGHEST_GAMMA))
        )

    def _score(self, fit: ProfileFit) -> float:
        """Its cost, and the evidence that is asked for each thing that it claims."""
        gamma = self.gamma_error is None and "exponent" not in fit.held
        slight = fit.values[self.at["exponent"]] > 1 / _SLIGHT_GAMMA and "lamp" in fit.held
        gamma_shows = _SURE_LEAD if slight or self.compression else _GAMMA_SHOWS  # JPEG's ripples pass for a gamma
        return fit.cost + gamma_shows * gamma + self.lamp_shows * ("lamp" not in fit.held)

    def _from_any_lamp(self, held: dict[str, float]) -> ProfileFit:
        """A shoulder wider than the blur is found only from nearby."""
        starts = (self.model.fit(None, **held, lamp=float(log_rim_of(angle))) for angle in _FIRST_LAMPS_DEG)
        # A wrong lamp that is held bends the other unknowns so far that the fit may not find its way back.
        fits = self.model.fit(min(starts, key=lambda fit: fit.cost).values, **held), self.model.fit(None, **held)
        return min(fits, key=lambda fit: fit.cost)

    def lit(self, fit: ProfileFit) -> LitBall | None:
        values = fit.values
        edge, lost, gradients = self._edge(values)
        exponent, has_lamp = values.item(self.at["exponent"]), "lamp" not in fit.held
        views = np.array([self.solver[0], self.solver[1] - self.solver[0]]) @ gradients
        own = np.eye(len(values))[self.at["lamp"]]
        bias, oval, rim_error = half_widths(fit.normal, np.vstack([views, own])).tolist()
        log_rim = np.hstack([lamp_shapes(DIRECTIONS), np.eye(len(DIRECTIONS))]) @ values[1 : self.at["k"]]
        model_error = math.hypot(_MODEL_ERROR, _SOFT_LAMP_ERROR * values[self.at["softness"]])
        sharpening = values.item(self.at["sharpening"])
        optics = Optics(
            self.gamma_error,
            sharpening if sharpening > _LEAST_SHARPENING else 0.0,
            self.model.sectors.mask_px,
            tuple(map(lamp_angle, log_rim.tolist())) if has_lamp else (),
            math.hypot(rim_error, model_error) / 2 if has_lamp else 0.0,
        )
        blur, ball = _LENS_SHARE * self.ball.blur * math.sqrt(values[self.at["variance"]]), self.ball
        if not has_lamp and (self.gamma_error is not None or exponent > 0.999):
            return LitBall(ball, optics, 1 / exponent, blur)
        # Blur pulls a convex edge inward by half its variance times the curvature.
        moved = refitted(
            ball, self.points + (edge + blur * blur / 2 / ball.radius) * self.normals, self.ellipse, _SECTORS
        )
        bias = math.hypot(bias, model_error * float(lost.mean()), 0.02 * blur)
        return LitBall(moved._replace(edge_bias=bias), optics, 1 / exponent, blur, oval) if moved else None

    def _with_mask(self, radius: float) -> ProfileModel:
        return self.model._replace(sectors=self.model.sectors._replace(mask_px=radius))

    def _best_mask(self, best: ProfileFit) -> float:
        costs = [self._with_mask(radius).fit(best.values, **best.held, mask=0.0).cost for radius in _MASKS_PX]
        around = slice(start := min(max(int(np.argmin(costs)) - 1, 0), len(costs) - 3), start + 3)
        tried = np.log(_MASKS_PX[around])
        finer = np.linspace(tried[0], tried[-1], 41)
        return math.exp(finer[np.polyval(np.polyfit(tried, costs[around], 2), finer).argmin()])

    def _edge(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each sector: how far outside the ellipse its true edge lies, the rim's part, and the gradient."""
        shifts, offsets = shifts_at(self.model.witnesses.places, True, values), self.model.unknowns.places["offsets"]
        gradients = np.zeros((len(self.starts), len(values)))
        gradients[:, : len(shifts)], gradients[:, offsets] = shifts.T, np.eye(len(self.starts))
        return self.starts + values[offsets] + shifts[0], shifts[0], gradients


def _unknowns(count: int, cornered: bool, blur: float, gamma: Unknown | None, darkest: float) -> Unknowns:
    """The gains are the lamp's shapes and knots, their halves, and then the shading's for the slope and the light."""
    unknowns, shapes = Unknowns(count), 3 + len(DIRECTIONS)
    lamp = [{term.LOG_WIDTH: row, term.LOG_FADE: row + shapes} for row in range(CAMERA_GAINS, CAMERA_GAINS + shapes)]
    for name, unknown, rows in zip(("lamp", "square", "tall"), unknown_lamp(cornered), lamp, strict=False):
        unknowns.add(name, unknown, rows)
    unknowns.add("knots", Unknown(0.0, 0.05, 0.3), *lamp[3:])
    unknowns.add("k", _LOG_K, {term.LOG_FADE: EVERY})
    unknowns.add("gloss", _GLOSS, {term.GLOSS: EVERY})
    unknowns.add("steady", _STEADY, {term.STEADY: EVERY})
    unknowns.add("softness", Unknown(0.15, 0.2, 0.2, 0.02, 1.0), {term.SOFTNESS: EVERY})
    shading = range(CAMERA_GAINS + 2 * shapes, CAMERA_GAINS + 2 * shapes + 4)  # of the lamp, over the picture
    unknowns.add("shading", Unknown(0.0, 0.001, 0.01), *({term.SLOPE: row, term.LIGHT: row + 4} for row in shading))
    unknowns.add_camera(gamma, None, darkest)
    unknowns.add_own("offsets", Unknown(0.0, 3 * blur, blur), term.OFFSET)
    unknowns.add_darks()
    return unknowns


def _on_ellipse(ellipse: np.ndarray, turn: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points and normals, (2, n) each."""
    unit = np.array([np.sin(turn), -np.cos(turn)])
    normals = unit / ellipse[2:, None]
    return ellipse[:2, None] + ellipse[2:, None] * unit, normals / np.hypot(*normals)


def _patterns(ball: Ball) -> Patterns | None:
    normals = _on_ellipse(ball.ellipse, ball.angle)[1]
    outline = Outline(ball.points.T.copy(), normals, np.full(len(ball.angle), ball.radius), ball.weight)
    return find_patterns(outline, ball.residual, np.vstack([normals, np.ones(len(ball.angle))]))


def _seen(stacks: Stacks) -> tuple[np.ndarray, np.ndarray]:
    """Which sectors show a whole edge that no stem or stage shades, and about where in its stack each one's lies."""
    bins, first, step = stacks
    filled, places = bins[..., WEIGHT] > 0, np.arange(bins.shape[1])
    values = np.array(
        [
            np.interp(places, places[has], row[has]) if has.any() else places * 0 + 1
            for row, has in zip(bins[..., VALUE], filled, strict=True)
        ]
    )
    dark = values[:, :4].mean(axis=1)
    hidden = 1 - dark < _LEAST_CONTRAST * np.quantile(1 - dark, 0.75)
    shaded = np.any([np.roll(hidden, shift) for shift in range(-_SHADED_SECTORS, _SHADED_SECTORS + 1)], axis=0)
    return ~shaded, first + step * ((1 - values).sum(axis=1) / (1 - dark + 1e-9) - 0.5)

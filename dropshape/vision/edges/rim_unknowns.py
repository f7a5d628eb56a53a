"""The edge model's unknowns for a drop and its needle, and what a rig and the fluids say of them beforehand."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dropshape.compiled.kinds import IntegerTable, Row, Table
from dropshape.vision.edges import rim_sectors as gain
from dropshape.vision.edges.lamp import DIRECTIONS, log_rim_of, unknown_lamp
from dropshape.vision.edges.optics import Optics
from dropshape.vision.edges.profile import terms as term
from dropshape.vision.edges.profile.sectors import BY_BLUR, EVERY
from dropshape.vision.edges.profile.unknowns import TERM, Unknown, Unknowns, known_gamma

_FRESNEL = Unknown(math.log(7.5), 0.3, 0.5, 0.0, 3.2)  # ln k: from a liquid in air to oil in water
_BETWEEN_LIQUIDS = _FRESNEL._replace(usual=math.log(10), spread=0.15)  # indices 1.06 to 1.18 times each other
_NEEDLE_GLOSS = Unknown(0.3, 0.3, 0.4, 0.0, 1.0)  # from matte to polished
_NEEDLE_ROUGHNESS = Unknown(0.0, 0.5, 0.5, -0.3, 2.0)  # ln of how much wider and dimmer that makes its shoulder


class Surface(NamedTuple):
    """What the fluids suggest of a body."""

    reflects_totally: bool | None = None  # it has the lower refractive index
    between_liquids: bool = False  # so that its rim is dim


class Foreknown(NamedTuple):
    """`Optics` and a `Surface`, for a kernel."""

    links: IntegerTable
    links_without_cores: IntegerTable
    priors: Table  # those of the offsets and the depths are in blurs; the picture adds to others
    rig_rim: Row  # ln of the rim's width in the DIRECTIONS; 0 without a rig
    has_rig: bool  # one that shows the lamp
    lamp_error: float
    knows_gamma: bool
    mask_px: float
    is_total: bool  # the reflection, by the fluids; with neither this nor the next, they do not say
    is_partial: bool


def _unknowns(optics: Optics, gamma: float, cornered: bool, between_liquids: bool) -> Unknowns:
    """The lamp's three shapes and ln k come first, as the witnesses have it, and the cores' depths last."""
    unknowns, (size, square, tall) = Unknowns(gain.SECTORS), unknown_lamp(cornered)
    if optics.lamp_deg:  # a drop sees the lamp a little otherwise than the ball did, most of all at its apex
        size, square, tall = (
            Unknown(0.0, optics.lamp_error + 0.02, 0.3),
            Unknown(0.0, 0.02, 0.3),
            Unknown(0.0, 0.08, 0.3),
        )
    unknowns.add("lamp", size, {term.LOG_WIDTH: EVERY, term.LOG_FADE: gain.HALF})
    unknowns.add("square", square, {term.LOG_WIDTH: gain.BY_SQUARE, term.LOG_FADE: gain.HALF_SQUARE})
    unknowns.add("tall", tall, {term.LOG_WIDTH: gain.BY_TALL, term.LOG_FADE: gain.HALF_TALL})
    unknowns.add("k", _BETWEEN_LIQUIDS if between_liquids else _FRESNEL, {term.LOG_FADE: gain.ON_BODY})
    unknowns.add("gloss", _NEEDLE_GLOSS, {term.GLOSS: gain.ON_NEEDLE})
    unknowns.add("roughness", _NEEDLE_ROUGHNESS, {term.LOG_WIDTH: gain.ON_NEEDLE, term.LOG_FADE: gain.ON_NEEDLE})
    unknowns.add("needle blur", Unknown(0.0, 0.04, 0.3), {term.VARIANCE: gain.BY_NEEDLE_BLUR})
    unknowns.add("softness", Unknown(0.15, 0.1, 0.2, 0.05, 1.0), {term.SOFTNESS: EVERY})
    sharpening = None if optics.sharpening is None else Unknown(optics.sharpening, 0.03, 0.3, 0.0, 4.0)
    unknowns.add_camera(known_gamma(gamma, optics.gamma_error), sharpening, darkest=0.0)
    unknowns.add("core", Unknown(0.9, 0.15, 0.2, 0.05, 1.3), {term.CORE: gain.WHERE_CLEAR})
    unknowns.add("core softness", Unknown(0.15, 0.1, 0.1, 0.03, 0.6), {term.CORE_SOFTNESS: EVERY})
    unknowns.add_own("offsets", Unknown(0.0, 3.0, 0.5), term.OFFSET)
    unknowns.add_darks()
    unknowns.add_own("variances", Unknown(0.0, 0.005, 0.3), term.VARIANCE, BY_BLUR)
    unknowns.add_own("depths", Unknown(0.0, 2.0, 1.0), term.CORE_DEPTH, gain.WHERE_CLEAR)
    return unknowns


_AT = _unknowns(Optics(), 1.0, False, False).at  # their order is always the same
LAMP, LOG_K, GLOSS, ROUGHNESS, HALO, EXPONENT, SHARPENING, DARK, OFFSETS, VARIANCES, DEPTHS = (
    _AT[name]
    for name in (
        "lamp", "k", "gloss", "roughness", "halo", "exponent", "sharpening", "dark", "offsets", "variances", "depths"
    )
)  # fmt: skip


@lru_cache(maxsize=64)
def foreknown(optics: Optics, gamma: float, cornered: bool, surface: Surface) -> Foreknown:
    """For a picture with that `gamma`, in which a lamp's corners may have dented the outline."""
    unknowns = _unknowns(optics, gamma, cornered, surface.between_liquids)
    links = unknowns.links
    return Foreknown(
        links,
        links[links[:, TERM] < term.CORE],
        unknowns.priors,
        log_rim_of(np.array(optics.lamp_deg)) if optics.lamp_deg else np.zeros(len(DIRECTIONS)),
        bool(optics.lamp_deg),
        float(optics.lamp_error),
        optics.gamma_error is not None,
        float(optics.sharpening_px),
        surface.reflects_totally is True,
        surface.reflects_totally is False,
    )

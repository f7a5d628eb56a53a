"""The record: one flat result for one frame, with the same keys in every format."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

from dropshape.core.reasons import Reason
from dropshape.version import __version__

if TYPE_CHECKING:
    import numpy as np

    from dropshape.core.sketch import Sketch

SCHEMA = 1


class Observation(Protocol):
    """What a method saw in one frame, in pixels. It can be pickled, and it seeds the search in the next frame."""

    def sketch(self) -> "Sketch | None":
        """The geometry to draw, or None where nothing was found."""


class Result(NamedTuple):
    """The number that a kind of record exists for."""

    name: str
    key: str
    uncertainty_key: str
    precision_key: str
    unit: str


def record_key(meaning: str, default: Any = None) -> Any:
    """Declare a key of a record."""
    return field(default=default, metadata={"meaning": meaning})


@dataclass(kw_only=True, repr=False)
class Measurement:
    """The result for one frame. Its attributes are the record's keys; None stands for what is not known."""

    # A method with other keys declares a subclass, and calls `choose_keys` on it.
    RESULT: ClassVar[Result] = Result("tension", "tension_mN_m", "uncertainty_mN_m", "precision_mN_m", "mN/m")
    KEYS: ClassVar[dict[str, str]]  # in order, with their meanings
    _NEED_A_RESULT: ClassVar[tuple[str, ...]]
    _values: ClassVar[Any]

    schema: int = record_key("Version of the record's format.", SCHEMA)
    version: str = record_key("Version of dropshape that measured it.", __version__)
    method: str = record_key("The method's name.", "pendant")
    source: str | None = record_key("The file or camera.")
    frame: int | None = record_key("Index of the frame within its source, from 0.")
    time_s: float | None = record_key("Time since the run's first frame.")
    sample: str | None = record_key("The sample's name.")
    status: str = record_key("ok; warning: a number, with a doubt; failed: no result.", "failed")
    reasons: tuple[str, ...] = record_key("Stable codes for what is wrong or doubtful.", ())
    message: str | None = record_key("What is wrong, and what to do at the bench.")
    tension_mN_m: float | None = record_key("The result.")
    precision_mN_m: float | None = record_key("95 % half-width from the picture alone: noise, misfit, lamp, camera.")
    uncertainty_mN_m: float | None = record_key("95 % half-width with the tolerances of the settings.")
    largest_uncertainty: str | None = record_key(
        "Its largest part: picture, scale, rig, density, gravity, speed, index."
    )
    basis: str | None = record_key("planes or aspect (the standard's routes), or fit.")
    tension_planes_mN_m: float | None = record_key("By the standard's route: selected planes, or d and f(L/d).")
    tension_fit_mN_m: float | None = record_key("By the Young-Laplace fit.")
    agreement_percent: float | None = record_key("The standard's route less the fit, over the fit.")
    uncertainty_scale_mN_m: float | None = record_key("Part of the uncertainty from the needle's size or the scale.")
    uncertainty_density_mN_m: float | None = record_key("Part of the uncertainty from the densities.")
    uncertainty_gravity_mN_m: float | None = record_key("Part of the uncertainty from gravity.")
    uncertainty_speed_mN_m: float | None = record_key("Part of the uncertainty from the speed.")
    uncertainty_index_mN_m: float | None = record_key("Part of the uncertainty from the refractive index.")
    px_per_mm: float | None = record_key("The scale used.")
    needle_mm: float | None = record_key("The needle's outer diameter: as given, else as measured with the scale.")
    needle_px: float | None = record_key("The needle's pictured width; in a series, pooled over the frames so far.")
    needle_frame_px: float | None = record_key("The needle's pictured width in this frame alone.")
    drop_fluid: str | None = record_key("The drop's fluid, if it was named.")
    outer_fluid: str | None = record_key("The surrounding fluid, if it was named; air, if only the drop was given.")
    delta_rho_kg_m3: float | None = record_key("Density difference.")
    drop_density_kg_m3: float | None = record_key("Density of the drop.")
    outer_density_kg_m3: float | None = record_key("Density of the surrounding fluid.")
    temperature_C: float | None = record_key("Temperature, where one was given or a named fluid needed one.")
    pressure_MPa: float | None = record_key("Absolute pressure, where one was given.")
    gravity_m_s2: float | None = record_key("Gravity used.")
    orientation: str | None = record_key("Where the apex points (down, up, left, right), or horizontal or vertical.")
    tilt_deg: float | None = record_key("Angle of the drop's axis from the picture's nearest axis, clockwise.")
    residual_px: float | None = record_key("Root mean square distance of the outline from the fitted curve.")
    blur_px: float | None = record_key("Width of the edge, as the standard deviation of a Gaussian blur.")
    volume_uL: float | None = record_key("Volume of the drop; for a pendant drop, up to the needle.")
    area_mm2: float | None = record_key("Area of the interface.")
    de_mm: float | None = record_key("Pendant: the largest diameter, d_e.")
    ds8_mm: float | None = record_key("Pendant: the diameter at 0.8 d_e from the apex.")
    ds9_mm: float | None = record_key("Pendant: the diameter at 0.9 d_e from the apex.")
    ds10_mm: float | None = record_key("Pendant: the diameter at d_e from the apex.")
    ds11_mm: float | None = record_key("Pendant: the diameter at 1.1 d_e from the apex.")
    ds12_mm: float | None = record_key("Pendant: the diameter at 1.2 d_e from the apex.")
    s8: float | None = record_key("Pendant: d_S8 / d_e.")
    s9: float | None = record_key("Pendant: d_S9 / d_e.")
    s10: float | None = record_key("Pendant: d_S10 / d_e.")
    s11: float | None = record_key("Pendant: d_S11 / d_e.")
    s12: float | None = record_key("Pendant: d_S12 / d_e.")
    inv_h8: float | None = record_key("Pendant: 1/H from S8.")
    inv_h9: float | None = record_key("Pendant: 1/H from S9.")
    inv_h10: float | None = record_key("Pendant: 1/H from S10.")
    inv_h11: float | None = record_key("Pendant: 1/H from S11.")
    inv_h12: float | None = record_key("Pendant: 1/H from S12.")
    weight8: float | None = record_key("Pendant: weight of plane 8 in 1/H. The weights sum to 1.")
    weight9: float | None = record_key("Pendant: weight of plane 9.")
    weight10: float | None = record_key("Pendant: weight of plane 10.")
    weight11: float | None = record_key("Pendant: weight of plane 11.")
    weight12: float | None = record_key("Pendant: weight of plane 12.")
    inv_h: float | None = record_key("Pendant: the weighted mean of the planes' 1/H.")
    bond: float | None = record_key("Pendant: the fitted Bond number, Δρ·g·R₀²/σ.")
    apex_radius_mm: float | None = record_key("The fitted radius of curvature at the apex, R₀.")
    worthington: float | None = record_key("Pendant: the drop's weight over the most that its needle can hold.")
    diameter_mm: float | None = record_key("Spinning: the true diameter, d.")
    length_mm: float | None = record_key("Spinning: the length, L.")
    aspect: float | None = record_key("Spinning: L/d.")
    correction: float | None = record_key("Spinning: f(L/d).")
    speed_rpm: float | None = record_key("Spinning: the tube's speed.")
    refractive_index: float | None = record_key("Spinning: the tube's radial magnification.")
    ends_in_view: int | None = record_key("Spinning: how many of the drop's ends the picture shows.")
    drop_number: int | None = record_key("In a series: which drop this is, from 1.")
    age_s: float | None = record_key("In a series: time since this drop began.")
    detachment: bool | None = record_key("In a series: true on the first frame after a drop has left the needle.")
    sha256: str | None = record_key("Checksum of the source file.")
    rig: str | None = record_key("The name of the rig's file.")
    rig_sha256: str | None = record_key("Checksum of the rig's values.")
    uncertainty_rig_mN_m: float | None = record_key("Part of the uncertainty from the rig's distortion.")
    frame_precision_mN_m: float | None = record_key(
        "Pendant: the precision without what the lamp and the camera do alike to every frame of a series."
    )
    edge_shift_px: float | None = record_key(
        "How far the edge was moved outward for the lamp and the camera, on average."
    )
    lamp_deg: float | None = record_key("The lamp's half-angle along the rows, where the rim or the rig shows it.")
    camera_gamma: float | None = record_key("The camera's gamma: as given, or as the edge shows it.")
    shared_light: str | None = record_key(
        "In a series, where it changes: the correction that the frames from here on share. `--resume` reads it."
    )

    observation: Observation | None = field(default=None, compare=False)
    # Set by the Python interface, which knows the picture: gives the overlay as PNG bytes.
    illustrate: Callable[["Measurement"], bytes] | None = field(default=None, compare=False)

    @classmethod
    def choose_keys(cls, keys: Iterable[str], need_a_result: Iterable[str]) -> None:
        """Say which fields this kind of record has, in order, and which of them a failed one lacks."""
        meanings = {item.name: item.metadata["meaning"] for item in fields(cls) if item.metadata}
        cls.KEYS, cls._NEED_A_RESULT = {key: meanings[key] for key in keys}, tuple(need_a_result)
        cls._values = attrgetter(*cls.KEYS)

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Keys that are not the record's are passed over."""
        known = {key: value for key, value in record.items() if key in cls.KEYS}
        return cls(**{**known, "reasons": tuple(known.get("reasons") or ())})

    def to_dict(self) -> dict[str, Any]:
        """The record, ready for JSON: never NaN, and `reasons` a list."""
        values = self._values(self)
        record, floats = dict(zip(self.KEYS, values, strict=True)), list(filter(float.__instancecheck__, values))
        if set(map(type, floats)) - {float} or not math.isfinite(sum(floats)):  # NumPy's floats become plain ones
            for key, value in record.items():
                if isinstance(value, float):
                    record[key] = float(value) if math.isfinite(value) else None
        record["reasons"] = list(self.reasons)
        return record

    @property
    def result(self) -> tuple[float | None, float | None]:
        """The tension, or whatever else the method measures, and its 95 % half-width."""
        return getattr(self, self.RESULT.key), getattr(self, self.RESULT.uncertainty_key)

    @property
    def outline(self) -> "np.ndarray | None":
        """The measured edge points as an (n, 2) array of x and y in pixels, or None."""
        sketch = self.observation.sketch() if self.observation else None
        return sketch.outline if sketch else None

    def judge(self, reasons: Iterable[Reason]) -> Self:
        """Set the status and message from `reasons`, the gravest first. A fatal one takes the result away."""
        if not reasons:
            self.status, self.reasons, self.message = "ok", (), None
            return self
        gravest: dict[str, Reason] = {}
        for reason in sorted(reasons, key=lambda reason: not reason.fatal):
            gravest.setdefault(reason.code, reason)
        ordered = list(gravest.values())
        self.reasons = tuple(reason.code for reason in ordered)
        self.message = " ".join(reason.message for reason in ordered) or None
        self.status = "ok" if not ordered else "failed" if ordered[0].fatal else "warning"
        if self.status == "failed":
            for key in self._NEED_A_RESULT:
                setattr(self, key, None)
        return self

    def warn(self, reason: Reason) -> Self:
        """Add a warning to a record that has been judged."""
        self.reasons, self.message = (*self.reasons, reason.code), f"{self.message or ''} {reason.message}".lstrip()
        self.status = "failed" if self.status == "failed" else "warning"
        return self

    def __repr__(self) -> str:
        result, uncertainty = self.result
        value = "" if result is None else f" {result:.5g} ± {uncertainty or 0:.2g} {self.RESULT.unit}"
        return f"<Measurement {self.method} {self.status}{value}{''.join(f' {code}' for code in self.reasons)}>"

    def _repr_png_(self) -> bytes | None:
        return self.illustrate(self) if self.illustrate else None


_ALL = [item.name for item in fields(Measurement) if item.metadata]
_TENSIONS = [key for key in _ALL if key.endswith("_mN_m")]
Measurement.choose_keys(_ALL, need_a_result=[*_TENSIONS, "basis", "agreement_percent", "largest_uncertainty"])
KEYS = Measurement.KEYS

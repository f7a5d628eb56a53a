"""The settings, declared once. Options, recipe keys, Python keywords and their help all follow from here."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import Any

from dropshape.core import units
from dropshape.core.densities import Densities, settle_densities
from dropshape.core.errors import SettingsError, suggestion
from dropshape.core.rig import Rig, as_rig
from dropshape.core.units import Quantity, parse_quantity
from dropshape.physics.liquids.fluids import FLUIDS, VACUUM, find_fluid

# Local gravity lies within 0.02 m/s² of the conventional value nearly everywhere that people live.
STANDARD_GRAVITY = Quantity(9.80665, 0.02)
STRICT_GRAVITY = Quantity(9.80, 0.02)


def _phase(text: object, name: str) -> str | Quantity:
    """A named fluid's name, or a density."""
    word = unicodedata.normalize("NFKC", str(text)).strip()
    if fluid := find_fluid(word):
        return fluid.name
    if re.match(r"[-+.\d]", word):
        return parse_quantity(text, units.DENSITY, name)
    raise SettingsError(
        f"{name}: '{text}' is not a known fluid.{suggestion(word, FLUIDS)} "
        f"Give its density, like 0.85g/cm3, or one of: {', '.join(FLUIDS)}."
    )


def _region(given: object, name: str) -> tuple[int, int, int, int]:
    parts = given if isinstance(given, list | tuple) else re.split(r"[,;\s，]+", str(given).strip(" ()[]"))
    try:
        x, y, width, height = (round(float(part)) for part in parts)
    except (TypeError, ValueError, OverflowError):
        raise SettingsError(f"{name}: cannot read '{given}'. Give x,y,width,height in pixels: 200,0,600,800.") from None
    if min(x, y) < 0 or min(width, height) < 16:
        raise SettingsError(f"{name}: x and y start at 0, and width and height must be 16 pixels or more.")
    return x, y, width, height


def _line(given: object, name: str) -> tuple[float, float, float, float]:
    parts = (
        given if isinstance(given, list | tuple) else re.split(r"[,;\s，]+", re.sub(r"[][()]", " ", str(given)).strip())
    )
    try:
        x1, y1, x2, y2 = (float(part) for part in parts)
    except (TypeError, ValueError):
        raise SettingsError(f"{name}: cannot read '{given}'. Give two points in pixels: 100,412,900,415.") from None
    if not (1 <= abs(x2 - x1) < 1e6 and abs(y2 - y1) <= abs(x2 - x1) and abs(x1) + abs(y1) < 1e6):
        raise SettingsError(f"{name}: give two different points, x1,y1,x2,y2, on a line within 45 degrees of level.")
    return x1, y1, x2, y2


def _orientation(given: object, name: str) -> str | None:
    word = str(given).strip().lower()
    word = {"hanging": "down", "rising": "up"}.get(word, word)
    known = ("auto", "down", "up", "left", "right", "horizontal", "vertical")
    if word not in known:
        raise SettingsError(f"{name}: '{given}' is not one of {', '.join(known)}.")
    return None if word == "auto" else word


def _switch(given: object, name: str) -> bool:
    word = str(given).strip().lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise SettingsError(f"{name}: write true or false, not '{given}'.")
    return word in ("true", "yes", "1")


def _quantity(kind: units.Kind) -> Callable[[object, str], Quantity]:
    return lambda text, name: parse_quantity(text, kind, name)


def _setting(read: Callable[[object, str], Any], metavar: str, help: str, default: Any = None) -> Any:
    """Declare a setting. An empty `metavar` makes it a switch."""
    return field(default=default, metadata={"read": read, "metavar": metavar, "help": help})


@dataclass(frozen=True)
class Settings:
    """Everything a measurement needs besides the picture, in SI. Make one with `Settings.parse`."""

    rig: Rig | None = _setting(
        as_rig, "FILE", "A calibration saved by dropshape calibrate: scale, pixel aspect, distortion and edge."
    )
    needle: Quantity | None = _setting(
        units.parse_diameter, "SIZE", "Outer diameter of the needle: 1.65mm, 22G, 1.65+-0.01mm."
    )
    scale: Quantity | None = _setting(  # pixels per metre, along the picture's rows
        _quantity(units.SCALE), "SCALE", "Picture scale: 213.3px/mm, 4.7um/px. A needle size then only checks it."
    )
    radial_scale: Quantity | None = _setting(
        _quantity(units.SCALE), "SCALE", "Scale across the tube, from a wire in it; replaces the refractive index."
    )
    drop: str | Quantity | None = _setting(_phase, "FLUID", "The drop's fluid or density: water, 0.85g/cm3.")
    outer: str | Quantity | None = _setting(_phase, "FLUID", "The surrounding fluid or its density. Default: air.")
    delta_rho: Quantity | None = _setting(
        _quantity(units.DENSITY), "DENSITY", "Density difference, in place of the two fluids: 0.15g/cm3."
    )
    temperature: Quantity = _setting(
        _quantity(units.TEMPERATURE), "T", "For named fluids: 25C, 298.15K. Default: 20C.", Quantity(293.15, 1.0)
    )
    pressure: Quantity | None = _setting(
        _quantity(units.PRESSURE), "P", "For named fluids; absolute: 10MPa, 100bar. Default: atmospheric."
    )
    gravity: Quantity | None = _setting(_quantity(units.GRAVITY), "G", "Local gravity. Default: 9.80665m/s2.")
    speed: Quantity | None = _setting(_quantity(units.SPEED), "SPEED", "Speed of the tube: 6000rpm, 10ms/rev.")
    refractive_index: Quantity | None = _setting(
        _quantity(units.REFRACTIVE_INDEX), "N", "Refractive index of the outer liquid: 1.334."
    )
    roi: tuple[int, int, int, int] | None = _setting(_region, "X,Y,W,H", "Look only inside this box, in pixels.")
    baseline: tuple[float, float, float, float] | None = _setting(
        _line, "X1,Y1,X2,Y2", "Two points, in pixels, on the line through the drop's contacts. Default: found."
    )
    orientation: str | None = _setting(
        _orientation,
        "WAY",
        "Where a drop's apex points (down, up, left, right), or a spinning drop's axis "
        "(horizontal, vertical). Default: auto.",
    )
    pixel_aspect: Quantity = _setting(
        _quantity(units.PIXEL_ASPECT), "RATIO", "A pixel's height over its width. Default: 1.", Quantity(1.0)
    )
    gamma: Quantity = _setting(
        _quantity(units.GAMMA), "G", "The camera's gamma: 2.2 for a phone or photo camera. Default: 1.", Quantity(1.0)
    )
    strict_standard: bool = _setting(
        _switch, "", "SY/T 5370's conventions: g = 980 cm/s2, f = 1 from L/d = 4, nothing outside its tables.", False
    )
    sample: str | None = _setting(lambda text, _: str(text), "NAME", "The sample's name, kept in each record.")
    typed: tuple[tuple[str, Any], ...] = field(default=(), compare=False, repr=False)

    @staticmethod
    def parse(keywords: Mapping[str, Any]) -> "Settings":
        """Read settings as users type them. None and "" mean not given. Raises SettingsError."""
        plain = {key: _plain(value) for key, value in keywords.items()}
        # Read before the cache is asked, since the file may have been calibrated anew.
        rig = {"rig": as_rig(keywords["rig"])} if plain.get("rig") is not None else {}
        return _parse(tuple((plain | rig).items()))

    @property
    def given(self) -> dict[str, Any]:
        """The settings as they were typed: what a recipe or a results file stores. A rig is there whole."""
        return {key: value.to_table() if isinstance(value, Rig) else value for key, value in self.typed}

    def changed(self, keywords: Mapping[str, Any]) -> "Settings":
        """These settings with some replaced; None or "" removes one.

        Densities given one way replace those given the other way, and a rig replaces what it holds, so that an
        override always takes effect.
        """
        kept = dict(self.typed)
        named = {key for key, value in keywords.items() if _plain(value) is not None}
        if "rig" in named:
            keywords = {**keywords, "rig": (rig := as_rig(keywords["rig"]))}
            kept = {key: value for key, value in kept.items() if key not in dict(rig.settings)}
        if "delta_rho" in named:
            kept.pop("drop", None)
            kept.pop("outer", None)
        elif "drop" in named or ("outer" in named and "drop" in kept):
            kept.pop("delta_rho", None)
        return Settings.parse({**kept, **keywords})

    @cached_property
    def g(self) -> Quantity:
        """The gravity in force, m/s²."""
        return self.gravity or (STRICT_GRAVITY if self.strict_standard else STANDARD_GRAVITY)

    @cached_property
    def densities(self) -> Densities:
        """The densities in force. `delta_rho` rules; the two phases then only check it."""
        return settle_densities(self.drop, self.outer, self.delta_rho, self.temperature, self.pressure)

    @cached_property
    def conditions(self) -> dict[str, Any]:
        """What every record says of the fluids, by its keys."""
        densities, outer = self.densities, self.outer or (self.drop and "air")
        named = any(isinstance(phase, str) and phase != VACUUM for phase in (self.drop, self.outer))
        celsius = round(self.temperature.value - units.ZERO_CELSIUS, 9)
        return {
            "drop_fluid": self.drop if isinstance(self.drop, str) else None,
            "outer_fluid": outer if isinstance(outer, str) else None,
            "delta_rho_kg_m3": densities.difference.value,
            "drop_density_kg_m3": densities.drop,
            "outer_density_kg_m3": densities.outer,
            "temperature_C": celsius if named or "temperature" in self.given else None,
            "pressure_MPa": float(f"{self.pressure.value / 1e6:.12g}") if self.pressure else None,
            "gravity_m_s2": self.g.value,
        }

    @cached_property
    def pure_tension(self) -> float | None:
        """N/m: the clean surface's tension, where a named liquid meets a named gas."""
        phases = [FLUIDS[phase] for phase in (self.drop, self.outer or "air") if isinstance(phase, str)]
        liquids, kelvin = [fluid for fluid in phases if not fluid.is_gas], self.temperature.value
        if len(phases) == 2 and len(liquids) == 1 and (tension := liquids[0].surface_tension):
            low, high = liquids[0].temperature_range  # under pressure a liquid outlasts it
            return tension(kelvin) if low - 1e-6 <= kelvin <= high + 1e-6 else None
        return None


DECLARED = {item.name: item.metadata for item in fields(Settings) if item.metadata}


def _plain(value: Any) -> str | bool | Rig | None:
    """A typed value as text, so that it can be cached and stored."""
    if value is None or isinstance(value, bool | Rig):
        return value
    try:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    except (ValueError, RecursionError):
        raise SettingsError("A setting is too long or too deeply nested. Give a short text, such as 1.65mm.") from None
    return text if text.strip() else None


@lru_cache(maxsize=256)
def _parse(items: tuple[tuple[str, Any], ...]) -> Settings:
    for key, value in items:
        units.refuse_overlong(value if isinstance(value, str) else "", str(key)[:40])
        if key not in DECLARED:
            hint = suggestion(str(key), DECLARED) or f" The settings are: {', '.join(DECLARED)}."
            raise SettingsError(f"'{key}' is not a setting.{hint}")
    typed = tuple((key, value) for key, value in items if value is not None)
    rig = dict(typed).get("rig")
    in_force = dict((*(rig.settings if rig else ()), *typed))
    return Settings(**{key: DECLARED[key]["read"](value, key) for key, value in in_force.items()}, typed=typed)

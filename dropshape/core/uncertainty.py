"""The uncertainty budget, and what the settings put into every record."""

import math

from dropshape.core.reasons import Reason, common
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings

_BLANK = dict(vars(Measurement()))
_PARTS = {name: f"uncertainty_{name}_mN_m" for name in ("scale", "rig", "density", "gravity", "speed", "index")}


def open_record(method: str, settings: Settings) -> tuple[Measurement, list[Reason]]:
    """A record that holds the settings' values, and the reasons that the densities alone give."""
    record = object.__new__(Measurement)  # its constructor takes ten times as long, over a hundred attributes
    record.__dict__ = _BLANK.copy()
    record.method, record.sample = method, settings.sample
    return record, enter_densities(record, settings)


def enter_densities(record: Measurement, settings: Settings) -> list[Reason]:
    """Enter the densities and what they rest on. Gives the reasons that they alone give."""
    vars(record).update(settings.conditions)
    difference, _, _, contradicted, warnings = settings.densities
    if difference.value <= difference.tolerance:
        return [common.EQUAL_DENSITIES, *warnings]
    return [common.DENSITY_CONFLICT] if contradicted else list(warnings)


def state_tension(record: Measurement, tension: float, picture: float, **tolerances: float) -> None:
    """Enter `tension` (N/m) with its budget.

    `picture` and `tolerances` (scale, density, gravity, speed, index) are relative 95 % half-widths of the
    tension. They are independent, so they add in quadrature (JCGM 100:2008, 5.1.2).
    """
    record.tension_mN_m = value = 1e3 * tension
    record.precision_mN_m = value * picture
    record.uncertainty_mN_m = value * math.hypot(picture, *tolerances.values())
    record.largest_uncertainty, largest, keys = "picture", picture, vars(record)
    for name, part in tolerances.items():
        keys[_PARTS[name]] = value * part
        if part > largest:
            record.largest_uncertainty, largest = name, part

"""Elementary functions of lanes of 32-bit floats, good to about a millionth."""

import math

from dropshape.compiled import subkernel
from dropshape.compiled.lanes import Lanes, as_integer, as_single, bits_of, floor, from_bits, least, most, where

_LN_2 = math.log(2)
_FRACTION_BITS = 23
_ROOT_OF_HALF = 0x3F3504F3  # its bits


@subkernel
def exp(x: Lanes) -> Lanes:
    """Taylor's series for what is left beyond a whole power of two. It stays within 1e±35."""
    x = least(80.0, most(-80.0, x))
    twos = floor(x * (1 / _LN_2) + 0.5)
    t = x - twos * _LN_2
    series = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * (1 / 720))))))
    return from_bits(bits_of(series) + (as_integer(twos) << _FRACTION_BITS))


@subkernel
def log(x: Lanes) -> Lanes:
    """Of a positive number: the series of 2·artanh, for the factor between √½ and √2."""
    twos = (bits_of(x) - _ROOT_OF_HALF + (127 << _FRACTION_BITS) >> _FRACTION_BITS) - 127
    factor = from_bits(bits_of(x) - (twos << _FRACTION_BITS))
    t = (factor - 1) / (factor + 1)
    square = t * t
    return as_single(twos) * _LN_2 + t * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@subkernel
def angle_of(x: Lanes, y: Lanes) -> Lanes:
    """From 0 along x to π/2 along y, whatever their signs. The arctangent's series, about 0, π/4 or π/2."""
    low, high = least(abs(x), abs(y)), most(abs(x), abs(y), 1e-30)
    diagonal = low > math.tan(math.pi / 8) * high
    t = where(diagonal, low - high, low) / where(diagonal, low + high, high)
    square = t * t
    series = t * (1 - square * (1 / 3 - square * (1 / 5 - square * (1 / 7 - square * (1 / 9 - square / 12.6)))))
    angle = where(diagonal, series + math.pi / 4, series)
    return where(abs(y) > abs(x), math.pi / 2 - angle, angle)


@subkernel
def normal_distribution(z: Lanes) -> tuple[Lanes, Lanes]:
    """Its cumulative share and its density. Abramowitz and Stegun, Handbook of Mathematical Functions, 26.2.17."""
    density, t = exp(most(-30.0, -0.5 * z * z)) * (1 / math.sqrt(math.tau)), 1 / (1 + 0.2316419 * abs(z))
    tail = density * t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
    return where(z > 0, 1 - tail, tail), density

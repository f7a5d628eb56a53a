"""Finding the drop among the arcs of a thumbnail: each is followed and weighed, until one is plainly right."""

import math

from dropshape.methods.pendant.candidates.guesses import Glance, Guess, glance, outline_of
from dropshape.methods.pendant.candidates.holder import is_marked, without_needle
from dropshape.methods.pendant.candidates.verdict import Candidate, Kind, encloses, kind_of, ranked, weigh
from dropshape.methods.pendant.drop import Drop, Holder
from dropshape.methods.pendant.outline import FINE_LINES, refine
from dropshape.methods.pendant.quality import SPHERE_BOND
from dropshape.vision.coarse.edgels import WELL_RESOLVED, shrink_factors
from dropshape.vision.picture import Picture

_OBVIOUS_FLANKS = 0.6  # the coverage of a guess's flanks, from which it is tried on the coarsest thumbnail alone
_CLEAN_COVERAGE, _CLEAN_ERROR = 0.85, 0.005  # a needle that a finer thumbnail would not improve; error over width
_MOST_TRIES = (14, 6, 3)  # outlines followed from each thumbnail in turn, which bounds the time for any picture
_FAILED_TRY = 0.4  # one that leads to no outline costs this much of one that does
_WORTH_A_SECOND_TRY = 0.25  # the coverage of a guess's flanks
_SMALLEST_WINDOW = 0.25  # radius, of the picture's shorter side
_ROUND_BOND = 0.12  # a rounder drop magnifies what is left of the rough start, and is refined twice
_MOST_TRIES_AT_ONE = 3  # a window's rim gives a dozen guesses, which must not crowd out the drop's
_LARGEST_GLARE = 1.4  # apex radii: a smaller light guess within a dark drop is its glare, or its rim's inner side
_SAME_CIRCLE = 0.35  # apex radii, in place and size together
_ON_OUTLINE = 0.12  # apex radii from an outline, within which a guess's cap is that outline again
_SMALLEST_RIVAL, _RIVAL_FLANKS = 0.5, 0.2  # of a plain drop's radius, and coverage: a poorer guess cannot rival it
_RIVAL_MERIT = 0.3  # of the chosen drop's; what has less is a speck or a reflection beside it


def search(picture: Picture, orientation: str | None) -> list[Candidate]:
    """Whatever hangs or rests in the picture, the likeliest drop first."""
    usual, fine, coarse = shrink_factors(picture)
    first_look = glance(picture, coarse, orientation)
    if obvious := _obvious_drop(picture, first_look, orientation):
        return [obvious]
    tried: list[Candidate] = []
    found: list[Candidate] = []
    for factor, tries in zip((usual, fine, coarse), _MOST_TRIES, strict=True):
        seen = first_look if factor == coarse else glance(picture, factor, orientation, _rims(picture, tried))
        _try_guesses(picture, seen, orientation, tried, tries)
        found = ranked(tried)
        if found and _settles_it(found[0]) and found[0].drop.radius > WELL_RESOLVED * factor:
            break
    return found


def _obvious_drop(picture: Picture, seen: Glance, orientation: str | None) -> Candidate | None:
    """The first guess, if it is a large dark drop on a clean needle and no other guess could rival it."""
    if not seen.guesses:
        return None
    guess = seen.guesses[0]
    if not (guess.polarity > 0 and guess.flanks > _OBVIOUS_FLANKS and guess.radius > WELL_RESOLVED * seen.factor):
        return None
    drop = outline_of(picture, seen.edgels, seen.factor, guess, False)
    best = weigh(picture, drop, seen, orientation) if drop and drop.equator else None
    if not (best and best.is_plain and (needle := best.drop.needle)) or best.drop.ambiguous_needle:
        return None
    clean = needle.coverage > _CLEAN_COVERAGE and needle.error < _CLEAN_ERROR * needle.width
    runs_out = needle.length_beyond == math.inf and needle.length > needle.width / 2
    return best if clean and runs_out and all(_outweighs(best, other) for other in seen.guesses[1:]) else None


def traced_closely(picture: Picture, chosen: Candidate, found: list[Candidate], orientation: str | None) -> Candidate:
    """One of the candidates `found` with its final fit, and the verdict again where that may change it."""
    drop = refine(picture, chosen.drop, FINE_LINES)
    if drop and drop.bond < _ROUND_BOND:
        drop = refine(picture, drop, FINE_LINES)
    if drop is None:
        return chosen._replace(kind=Kind.OTHER)
    if chosen.drop.needle and not drop.needle:
        drop = without_needle(picture, drop)
    if chosen.kind is Kind.UNFIT or drop.holder != chosen.drop.holder:
        chosen = chosen._replace(kind=kind_of(picture, drop, orientation))
    has_rival, marked = any(_is_rival(other, chosen) for other in found), is_marked(picture, drop)
    return Candidate(drop._replace(is_marked=marked, has_rival=has_rival) if marked or has_rival else drop, *chosen[1:])


def _rims(picture: Picture, tried: list[Candidate]) -> list[Drop]:
    large = _SMALLEST_WINDOW * min(picture.width, picture.height)
    round_ones = (one.drop for one in tried if one.is_close and one.kind is not Kind.HANGING)
    return [drop for drop in round_ones if drop.radius > large and abs(drop.bond) < _ROUND_BOND]


def _try_guesses(picture: Picture, seen: Glance, orientation: str | None, tried: list[Candidate], tries: float) -> None:
    """Add to `tried`."""
    failed, earlier = list[Guess](), len(tried)
    for guess in seen.guesses:
        for rigid in (False, True)[: 1 + (guess.flanks > _WORTH_A_SECOND_TRY)]:
            if tries <= 0 or _is_needless(guess, rigid, tried, earlier) or any(map(guess.is_like, failed)):
                break
            drop = outline_of(picture, seen.edgels, seen.factor, guess, rigid)
            tries -= 1 if drop else _FAILED_TRY
            if drop:
                tried.append(weigh(picture, drop, seen, orientation))
            elif rigid or guess.flanks <= _WORTH_A_SECOND_TRY:
                failed.append(guess)


def _is_needless(guess: Guess, rigid: bool, tried: list[Candidate], earlier: int) -> bool:
    """The first `earlier` of those tried came from other thumbnails."""
    if any(one.is_close and _outweighs(one, guess) for one in tried):
        return True
    same = [at for at, one in enumerate(tried) if one.drop.polarity == guess.polarity and _lies_on(guess, one.drop)]
    often = sum(at >= earlier for at in same) >= _MOST_TRIES_AT_ONE
    return often or any(_is_settled(tried[at], guess, rigid) for at in same)


def _outweighs(known: Candidate, guess: Guess) -> bool:
    """Whether a guess is too poor to rival a known drop, or is a part of it."""
    drop = known.drop
    if known.is_plain and (guess.radius < _SMALLEST_RIVAL * drop.radius or guess.flanks < _RIVAL_FLANKS):
        return True
    if guess.polarity == drop.polarity:
        return known.is_plain and guess.radius < 2 * drop.radius and encloses(drop, guess.x, guess.y)
    is_dark_drop = drop.polarity > 0 and known.kind in (Kind.HANGING, Kind.SESSILE)
    return is_dark_drop and guess.radius < _LARGEST_GLARE * drop.radius and encloses(drop, guess.x, guess.y)


def _lies_on(guess: Guess, drop: Drop) -> bool:
    if math.dist((guess.x, guess.y), drop.centre) + abs(guess.radius - drop.radius) < _SAME_CIRCLE * drop.radius:
        return True
    return encloses(drop, *guess.cap, _ON_OUTLINE) and not encloses(drop, *guess.cap, -_ON_OUTLINE)


def _is_settled(known: Candidate, guess: Guess, rigid: bool) -> bool:
    """Whether another try at a known outline would add nothing."""
    drop = known.drop
    if not known.is_close or drop.stops_short:
        return False
    if known.kind is Kind.SESSILE or abs(drop.bond) < SPHERE_BOND:
        return True
    if not drop.holder:  # a drop's flank is a flattened cap too
        return guess.flanks < _RIVAL_FLANKS
    return not rigid or drop.holder in (Holder.NEEDLE, Holder.OUT_OF_VIEW, Holder.NOTHING)


def _settles_it(best: Candidate) -> bool:
    """Whether the picture is explained, so that other thumbnails need not be searched."""
    if best.kind is Kind.UNFIT:  # a stub or a sphere may be a bend or a vessel, with a small drop near it
        return best.is_close and best.drop.equator > 0 and best.drop.bond > SPHERE_BOND
    return best.is_close or (best.kind is Kind.SESSILE and best.drop.polarity > 0)


def _is_rival(other: Candidate, chosen: Candidate) -> bool:
    if other.drop is chosen.drop:
        return False
    too_round = other.kind is Kind.UNFIT and bool(other.drop.needle and other.drop.equator)
    hangs = other.is_close and (other.kind is Kind.HANGING or too_round)
    apart = not (encloses(chosen.drop, *other.drop.centre) or encloses(other.drop, *chosen.drop.centre))
    return hangs and other.merit > _RIVAL_MERIT * chosen.merit and apart

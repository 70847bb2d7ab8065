"""Planted instances of the families in benches/whiteboard. Each gives its parameters and one root."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]
Instance = tuple[list[Array], Array]


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _in_view(random: Generator, count: int) -> Array:
    """Points three to nine units in front of a camera."""
    return np.asarray(np.c_[random.uniform(-0.6, 0.6, (count, 2)), np.ones(count)] * random.uniform(3, 9, (count, 1)))


def _turned(cayley: Array, points: Array) -> Array:
    across = np.cross(cayley, points)
    return np.asarray(points + 2 * (across + np.cross(cayley, across)) / (1 + cayley @ cayley))


def _about_vertical(heading: float) -> Array:
    return np.array([0, np.tan(heading / 2), 0])


def _p3p(random: Generator) -> Instance:
    seen = _in_view(random, 3)
    points = _turned(random.normal(size=3), seen) + random.normal(size=3)
    return [_unit(seen), points], np.linalg.norm(seen, axis=1)


def _gp3p(random: Generator) -> Instance:
    centres, seen = random.uniform(-0.7, 0.7, (3, 3)), _in_view(random, 3)
    points = _turned(random.normal(size=3), centres + seen) + random.normal(size=3)
    return [centres, _unit(seen), points], np.linalg.norm(seen, axis=1)


def _p3ll(random: Generator) -> Instance:
    cayley, shift = random.normal(size=(2, 3))
    seen, along = _in_view(random, 3), _unit(random.normal(size=(3, 3)))
    lists = [_unit(np.cross(seen, along)), _turned(-cayley, seen - shift), _turned(-cayley, along)]
    return lists, np.r_[cayley, shift]


def _up2p(random: Generator) -> Instance:
    heading, shift, seen = random.uniform(-3, 3), random.normal(size=3), _in_view(random, 2)
    points = _turned(_about_vertical(-heading), seen - shift)
    return [_unit(seen), points], np.r_[heading, shift, np.linalg.norm(seen, axis=1)]


def _upright_3pt(random: Generator) -> Instance:
    heading, shift, seen = random.uniform(-0.6, 0.6), _unit(random.normal(size=3)), _in_view(random, 3)
    return [_unit(seen), _unit(_turned(_about_vertical(heading), seen) + shift)], np.r_[heading, shift[:2] / shift[2]]


def _rig_upright_4pt(random: Generator) -> Instance:
    heading, shift, seen = random.uniform(-0.6, 0.6), _unit(random.normal(size=3)), _in_view(random, 4)
    start, finish = random.uniform(-0.7, 0.7, (2, 4, 3))
    moved = _turned(_about_vertical(heading), seen) + shift
    return [start, _unit(seen - start), finish, _unit(moved - finish)], np.r_[heading, shift]


def _relpose_5pt(random: Generator) -> Instance:
    cayley, shift, seen = random.uniform(-0.15, 0.15, 3), _unit(random.normal(size=3)), _in_view(random, 5)
    essential = np.cross(shift, _turned(cayley, np.eye(3))).T.ravel()
    return [_unit(seen), _unit(_turned(cayley, seen) + shift)], essential[1:] / essential[0]


FAMILIES: dict[str, Callable[[Generator], Instance]] = {
    "up2p": _up2p,
    "p3p": _p3p,
    "upright_3pt": _upright_3pt,
    "gp3p": _gp3p,
    "p3ll": _p3ll,
    "rig_upright_4pt": _rig_upright_4pt,
    "relpose_5pt": _relpose_5pt,
}


def planted(family: str, count: int) -> tuple[Array, Array]:
    """The parameters by instance, list, vector and coordinate, and the root of each instance."""
    random = np.random.default_rng(1)
    instances = [FAMILIES[family](random) for _ in range(count)]
    return np.array([lists for lists, _ in instances]), np.array([root for _, root in instances])

"""Random numbers that depend only on the seed, the draw and the name of what they disturb.

So two plans, even of different scenarios, meet the same errors wherever they share a flight or a slot.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import ndtri

from atfm_core.common.compiled import compiled, inner


@inner
def _mixed(keys: Any) -> Any:
    """SplitMix64's finaliser. NumPy's generators cannot be evaluated at an array of keys."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def keys_of(seed: int, purpose: str, names: Iterable[object]) -> np.ndarray:
    digests = (hashlib.blake2b(f"{seed} {purpose} {name}".encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), "<u8").astype(np.uint64)


def keys_at(keys: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A key for each thing at each time. The two broadcast."""
    return _mixed(keys + _mixed(times.astype("datetime64[m]").astype(np.uint64)))


@inner
def uniform_at(key: np.uint64, draw: int) -> float:
    """Strictly between 0 and 1."""
    return ((_mixed(key + np.uint64(draw + 1) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(12)) + 0.5) / 2.0**52


@compiled
def _fill_uniform(keys: np.ndarray, first_draw: int, out: np.ndarray) -> None:
    for draw in range(len(out)):
        for i in range(len(keys)):
            out[draw, i] = uniform_at(keys[i], first_draw + draw)


def uniform(keys: np.ndarray, draws: range) -> np.ndarray:
    """[draw, key]"""
    _fill_uniform(keys, draws.start, out := np.empty((len(draws), len(keys))))
    return out


def normal(keys: np.ndarray, draws: range) -> np.ndarray:
    return ndtri(uniform(keys, draws))

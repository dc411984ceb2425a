"""Random numbers that depend only on the seed, the draw and the name of what they disturb.

So two plans, even of different scenarios, meet the same errors wherever they share a flight or a slot.
"""

import hashlib
from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri


def _mixed(keys: np.ndarray) -> np.ndarray:
    """SplitMix64's finaliser. NumPy's generators cannot be evaluated at an array of keys."""
    keys = (keys ^ (keys >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> 27)) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> 31)


def keys_of(seed: int, purpose: str, names: Iterable[object]) -> np.ndarray:
    digests = (hashlib.blake2b(f"{seed} {purpose} {name}".encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), "<u8")


def keys_at(keys: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A key for each thing at each time. The two broadcast."""
    return _mixed(keys + _mixed(times.astype("datetime64[m]").astype(np.uint64)))


def uniform(keys: np.ndarray, draws: range) -> np.ndarray:
    """[draw, *keys.shape], strictly between 0 and 1."""
    numbers = np.arange(draws.start + 1, draws.stop + 1, dtype=np.uint64).reshape(-1, *[1] * keys.ndim)
    return ((_mixed(keys + numbers * np.uint64(0x9E3779B97F4A7C15)) >> 12) + 0.5) / 2.0**52


def normal(keys: np.ndarray, draws: range) -> np.ndarray:
    return ndtri(uniform(keys, draws))

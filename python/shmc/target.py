"""The hostile targets of the kernel checker, as functions of NumPy and JAX arrays."""

from __future__ import annotations

import dataclasses
import functools
import operator
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shmc import _core
from shmc._arrays import is_frame, real_array, require_unmasked
from shmc._errors import InputError

Array = Any
"""Of NumPy or of JAX, which is not imported here."""


class _Profile(NamedTuple):
    height: Callable[[ModuleType, Array], Array]
    slope: Callable[[ModuleType, Array], Array]


_PROFILES = {
    "gaussian": _Profile(lambda xp, y: y * y / 2, lambda xp, y: y),
    "skewed": _Profile(
        lambda xp, y: y * y / 2 + 0.3 * y * xp.sqrt(1 + y * y),
        lambda xp, y: y + 0.3 * (1 + 2 * y * y) / xp.sqrt(1 + y * y),
    ),
    "humped": _Profile(lambda xp, y: y * y / 2 + 1 / (1 + y * y), lambda xp, y: y - 2 * y / (1 + y * y) ** 2),
    "student": _Profile(lambda xp, y: 4 * xp.log(1 + y * y / 7), lambda xp, y: 8 * y / (7 + y * y)),
    "quartic": _Profile(lambda xp, y: (y * y) ** 2 / 4, lambda xp, y: y * y * y),
}


class _Regime(NamedTuple):
    """log ρ = log_weight - Σ height(y), where y = whitening · (x - centre)."""

    log_weight: float
    profile: _Profile
    centre: NDArray[np.float64]
    whitening: NDArray[np.float64]

    def whiten(self, x: Array) -> Array:
        return (x - self.centre) @ self.whitening.T

    def log_density(self, xp: ModuleType, y: Array) -> Array:
        # NumPy is slow to sum over a short last axis, and quick to multiply.
        return self.log_weight - self.profile.height(xp, y) @ np.ones(len(self.centre))

    def gradient(self, xp: ModuleType, y: Array) -> Array:
        return self.profile.slope(xp, y) @ -self.whitening


@functools.cache
def _regimes_of(terrain: str, dimension: int, regimes: int) -> list[_Regime]:
    return [
        _Regime(log_weight, _PROFILES[profile], np.array(centre), np.reshape(whitening, (dimension, dimension)))
        for log_weight, profile, centre, whitening in _core.hostile_regimes(terrain, dimension, regimes)
    ]


def _library_of(*arrays: Array) -> ModuleType:
    of_jax = any(type(array).__module__.startswith("jax") for array in arrays)
    return sys.modules["jax.numpy"] if of_jax else np


@dataclasses.dataclass(frozen=True, repr=False)
class Target:
    """A mixture that is neither symmetric, centred nor of unit size, and whose regimes overlap.

    Its methods take any leading axes, and NumPy or JAX arrays, under `jit`, `vmap` and `grad` too. It is hashable, so
    it can be a static argument.

    Args:
        terrain: "skewed" has lopsided and double wells, "heavy" Student's tails beside Gaussians, "steep" a quartic
            well, and "gaussian" only Gaussians.
        dimension: The length of the last axis of x, from 1 to 100.
        regimes: The components of the mixture, from 1 to 100.
    """

    terrain: str
    dimension: int
    regimes: int = 1

    def __post_init__(self) -> None:
        if not all(1 <= operator.index(size) <= 100 for size in (self.dimension, self.regimes)):
            raise InputError(f"a target has from 1 to 100 dimensions and regimes, unlike {self!r}")
        _regimes_of(self.terrain, self.dimension, self.regimes)  # refuses an unknown terrain

    def __repr__(self) -> str:
        return f"Target({self.terrain!r}, {self.dimension}, {self.regimes})"

    def log_density(self, x: Array, regime: Array = None) -> Array:
        """The log density of x, or of the pair (x, regime), with one unknown constant. Regimes count from 0."""
        xp, whitened = self._whitened(x, regime)
        logs = [part.log_density(xp, y) for part, y in whitened]
        return functools.reduce(xp.logaddexp, logs) if regime is None else _picked(xp, logs, xp.asarray(regime))

    def gradient(self, x: Array, regime: Array = None) -> Array:
        """The gradient of `log_density` in x, which is the force."""
        xp, whitened = self._whitened(x, regime)
        gradients = [part.gradient(xp, y) for part, y in whitened]
        if regime is not None:
            return _picked(xp, gradients, xp.asarray(regime)[..., None])
        if self.regimes == 1:
            return gradients[0]
        return sum(share[..., None] * each for share, each in zip(_shares(xp, whitened), gradients, strict=True))

    def shares(self, x: Array) -> Array:
        """P(regime | x), along a last axis of length `regimes`."""
        xp, whitened = self._whitened(x, None)
        return xp.stack(_shares(xp, whitened), axis=-1)

    def _whitened(self, x: Array, regime: Array) -> tuple[ModuleType, list[tuple[_Regime, Array]]]:
        xp = _library_of(x, regime)
        require_unmasked("x", x)
        require_unmasked("regime", regime)
        x = xp.asarray(real_array("x", x) if is_frame(x) else x)
        if x.shape[-1:] != (self.dimension,):
            raise InputError(f"x has shape {x.shape}, but for {self!r} its last axis must have length {self.dimension}")
        return xp, [(part, part.whiten(x)) for part in _regimes_of(self.terrain, self.dimension, self.regimes)]


def _shares(xp: ModuleType, whitened: list[tuple[_Regime, Array]]) -> list[Array]:
    logs = [part.log_density(xp, y) for part, y in whitened]
    largest = functools.reduce(xp.maximum, logs)
    densities = [xp.exp(log - largest) for log in logs]
    total = sum(densities)
    return [density / total for density in densities]


def _picked(xp: ModuleType, values: list[Array], regime: Array) -> Array:
    """NaN for a regime that is out of range, since nothing can be raised under `jit`."""
    picked: Array = np.nan
    for i, value in enumerate(values):
        picked = xp.where(regime == i, value, picked)
    return picked

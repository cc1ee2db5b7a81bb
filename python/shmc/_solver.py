"""The law of a chain, without sampling."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Unpack

from shmc import _core
from shmc._model import ModelLike, Settings, as_model, observable_text
from shmc._options import as_text
from shmc._session import session


class Estimate(NamedTuple):
    """A value with its numerical error, which is an estimate and not a bound."""

    value: float
    error: float


class Solver:
    """The chain that a scheme makes of a model at the step size `h`, in the original frame.

    It reaches Gaussian mixtures in up to three dimensions, and smooth potentials in one. Each method refines its answer
    until the error is below `accuracy`, 1e-6 by default, or the work allowed runs out, so read the error. A problem
    beyond its reach raises `UnsolvableError`. `progress` is as for `sample`, and the other keywords are those
    of `Model.replace`.

    An observable is "norm2", or a formula in position and regime, as for `bias`.
    """

    def __init__(
        self,
        model: ModelLike,
        *,
        h: float,
        scheme: str = "SEBES",
        accuracy: float | None = None,
        progress: bool | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        self._model = as_model(model, settings, Solver)  # it owns callables that the solver borrows
        self._progress = progress
        aim = None if accuracy is None else as_text("accuracy", accuracy)
        self._core = _core.Solver(self._model._core, as_text("scheme", scheme), as_text("h", h), aim)

    def mean(self, observable: str, *, steps: int | None = None) -> Estimate:
        """The stationary mean, or the mean after so many steps from the model's start."""
        if steps is None:
            return self._ask(self._core.mean, observable_text(observable))
        return self._ask(self._core.mean_after, observable_text(observable), as_text("steps", steps))

    def bias(self, observable: str) -> Estimate:
        """The stationary mean minus the target's, both at one resolution, so that a small bias keeps its digits."""
        return self._ask(self._core.bias, observable_text(observable))

    def asymptotic_variance(self, observable: str) -> Estimate:
        """The limit of T times the variance of the observable's mean over a time T, which is T / h steps."""
        return self._ask(self._core.variance, observable_text(observable))

    def decay_rate(self) -> Estimate:
        """The rate, per unit of time, at which the chain forgets its start."""
        return self._ask(self._core.decay_rate)

    def _ask(self, question: Callable[..., tuple[float, float]], *arguments: str) -> Estimate:
        with session(self._progress, "solving") as listener:
            return Estimate(*question(*arguments, listener))

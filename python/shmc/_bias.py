"""Bias against step size."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shmc import _core
from shmc._finding import Finding, findings_in
from shmc._model import Model, ModelLike, Settings, as_model, observable_text
from shmc._options import as_list, options, switch
from shmc._result import Result
from shmc._session import session


class BiasStudy(Result[_core.BiasStudy]):
    """What `bias` returns. It prints as the command's report. Its arrays have an entry for each row of that."""

    scheme: NDArray[np.str_]
    h: NDArray[np.float64]
    """In the units of `frame`."""
    estimate: NDArray[np.float64]
    """NaN where a trajectory diverged."""
    bias: NDArray[np.float64]
    """The estimate minus the target, or NaN if either is missing."""
    error: NDArray[np.float64]
    """One standard error, or the solver's truncation error."""
    target: float | None
    """The exact mean, if it is known."""
    order: dict[str, float]
    """The fitted order of each scheme whose rows determine one. `to_dict` has its interval."""
    recommended_h: dict[str, float]
    """Given a tolerance, the largest step within it, for each scheme that has one. It holds only in `frame`."""
    frame: str
    """The study leaves the original frame of its own accord, if only another mixes."""
    warnings: tuple[str, ...]
    """Each names a cause and its remedy."""

    def __init__(self, study: _core.BiasStudy, model: Model) -> None:
        super().__init__(study, model)
        found = self.to_dict()
        self.scheme = np.array([row["scheme"] for row in found["results"]])
        self.h, self.estimate, self.bias, self.error = (
            np.array([row[key] for row in found["results"]], dtype=float) for key in ("h", "estimate", "bias", "error")
        )
        self.target = found["target"]
        self.order = {fit["scheme"]: fit["order"] for fit in found["orders"]}
        advice = found["recommendations"] + found["recommendations_in_chosen_frame"]
        self.recommended_h = {entry["scheme"]: entry["h"] for entry in advice}
        self.frame = found["settings"]["frame"]
        self.warnings = tuple(study.warnings)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings as values, in the same order."""
        return findings_in(self.to_dict())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files of `shmc bias --out`: bias.json, bias.csv and, with gnuplot, the figure."""
        study, path = self._to_save(folder)
        with session(None, "saving") as listener:
            study.save(path, listener)

    def __repr__(self) -> str:
        return "\n".join([self._text, *(f"warning: {warning}" for warning in self.warnings)])


def bias(
    model: ModelLike,
    observable: str = "norm2",
    *,
    h: ArrayLike | None = None,
    scheme: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    method: str | None = None,
    frame: str | None = None,
    time: float | None = None,
    burn_in: float | None = None,
    trajectories: int | None = None,
    accuracy: float | None = None,
    richardson: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    path: str | None = None,
    progress: bool | None = None,
    **settings: Unpack[Settings],
) -> BiasStudy:
    """Measure bias against step size, fit its order and recommend a step, as `shmc bias` does.

    Whatever is left as None is chosen from the model. Each doubt about the result is a `ShmcWarning`.

    Args:
        model: a `Model`, a model file's path, or a fitted scikit-learn mixture.
        observable: "norm2", or a formula in position and regime, such as "x1^2", "regime1" or "x1 - x2 > 0.5".
        h: one step size or several; by default five, from the stability limit.
        scheme: one word or several, such as "SBARABS" or "langevin"; "SEBES" by default.
        tolerance: asks for the largest h whose absolute bias is within it, and for the cheapest run.
        method: "ensemble", "time-average", or "spectral", which solves and does not sample.
        frame: "original", "shared" or "aligned": the units of h and time.
        time: each trajectory takes floor(time / h) steps.
        burn_in: the part of that time which a time average leaves out.
        trajectories: for each scheme and step size.
        accuracy: the truncation error that the spectral method aims at.
        richardson: also run each h / 2, and combine the two to cancel the leading term of the bias.
        seed, threads, path, progress: as for `sample`.
        settings: those of `Model.replace`, such as `refresh_rate`.

    Raises:
        InputError: for a model or an option that cannot be used.
    """
    model = as_model(model, settings, bias)
    asked = options(h=as_list("h", h), scheme=as_list("scheme", scheme), tolerance=tolerance, method=method)
    asked |= options(frame=frame, time=time, burn_in=burn_in, trajectories=trajectories, accuracy=accuracy)
    asked |= options(richardson=switch(richardson), seed=seed, threads=model._threads(threads), path=path)
    with session(progress, "surveying the model") as listener:
        return BiasStudy(_core.study_bias(model._core, observable_text(observable), asked, listener), model)

"""Chains that tune themselves, and their draws."""

from __future__ import annotations

import os
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from shmc import _core
from shmc._errors import DivergenceError
from shmc._finding import Finding, findings_in
from shmc._model import Model, ModelLike, Settings, as_model
from shmc._options import options, switch
from shmc._result import Result
from shmc._session import session


class Samples(Result[_core.SampleRun]):
    """What `sample` returns. It prints as the command's report. Its arrays are read-only."""

    x: NDArray[np.float64]
    """The positions, of shape (chains, draws, d), in the model's own coordinates."""
    regime: NDArray[np.int64]
    """Each draw's component, counted from 1, of shape (chains, draws)."""
    log_density: NDArray[np.float64] | None
    """The mixture's log density at each draw, if it was asked for."""
    healthy: bool
    """Whether the chains converged, and the draws agree with every exact value that is known."""
    warnings: tuple[str, ...]
    """Each names a cause and its remedy."""

    def __init__(self, run: _core.SampleRun, model: Model, values: NDArray[np.float64]) -> None:
        super().__init__(run, model)
        summary = self.to_dict()
        values.flags.writeable = False  # the summary, which `save` writes beside them, must stay true of them
        self._values = values
        self._labels = model._labels or range(1, model.dimension + 1)
        self._view()
        self.healthy = summary["healthy"]
        self.warnings = tuple(run.warnings)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings as values, in the same order, and then what could not be checked."""
        return findings_in(self.to_dict())

    def to_arviz(self) -> Any:  # noqa: ANN401
        """The draws as ArviZ's own type: an InferenceData in ArviZ 0.x, and a DataTree in 1.x.

        The posterior holds `x` and `regime`, and the sample statistics any log density, as `lp`. The dimension
        "coordinate" is labelled by a fit's column names, or else from 1.
        """
        try:
            import arviz
        except ModuleNotFoundError as error:
            error.add_note("to_arviz needs ArviZ: pip install arviz")
            raise
        groups: dict[str, Any] = {"posterior": {"x": self.x.copy(), "regime": self.regime.copy()}}
        if self.log_density is not None:
            groups["sample_stats"] = {"lp": self.log_density.copy()}
        labels = {"coords": {"coordinate": list(self._labels)}, "dims": {"x": ["coordinate"]}}
        from_dict: Any = arviz.from_dict
        data = from_dict(**groups, **labels) if arviz.__version__.startswith("0.") else from_dict(groups, **labels)
        data["posterior"].attrs.update(inference_library="shmc", inference_library_version=_core.version)
        return data

    def save(self, folder: str | os.PathLike[str], *, plots: bool = True) -> None:
        """Write the files of `shmc sample --out`: the chains, their summaries and, with gnuplot, the plots."""
        run, path = self._to_save(folder)
        with session(None, "saving") as listener:
            run.save(self._values, bool(plots), path, listener)

    def __repr__(self) -> str:
        return "\n".join([self._text, *(f"warning: {warning}" for warning in self.warnings)])

    def __getstate__(self) -> dict[str, Any]:
        return {
            key: value for key, value in super().__getstate__().items() if key not in ("x", "regime", "log_density")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._view()

    def _view(self) -> None:
        d = len(self._labels)
        self.regime = self._values[..., 0].astype(np.int64)
        self.regime.flags.writeable = False
        self.x = self._values[..., 1 : d + 1]
        self.log_density = self._values[..., -1] if self._values.shape[-1] > d + 1 else None


def sample(
    model: ModelLike,
    *,
    chains: int | None = None,
    draws: int | None = None,
    seed: int | None = None,
    h: float | None = None,
    scheme: str | None = None,
    frame: str | None = None,
    warmup: int | None = None,
    thin: int | None = None,
    starts: str | None = None,
    log_density: bool = False,
    threads: int | None = None,
    path: str | None = None,
    progress: bool | None = None,
    **settings: Unpack[Settings],
) -> Samples:
    """Draw from a mixture, and judge the draws, as `shmc sample` does.

    Without `h`, whatever is left as None is tuned. With `h` nothing is: the scheme is then SEBES, the frame the
    original, and every step a draw. Read `healthy` before using the draws. Each doubt is a `ShmcWarning` too.

    Args:
        model: a `Model`, a model file's path, or a fitted scikit-learn mixture.
        chains: independent chains; 4 by default.
        draws: of each chain; 10,000 by default, unless tuning finds cause for another number.
        seed: the same seed gives the same digits; 1 by default.
        h: the step size, in the frame's units.
        scheme: a palindrome such as "SBARABS" or "SEBES+MH", or "langevin".
        frame: "original", "shared" or "aligned".
        warmup: the steps that are discarded first.
        thin: the steps from one draw to the next.
        starts: "model" or "dispersed".
        log_density: also keep the mixture's log density at each draw.
        threads: every core by default, but one for Python functions. It never changes the digits.
        path: the kernel: "auto", "scalar", or an instruction set such as "avx2".
        progress: whether to show it; by default, on a terminal or in a notebook.
        settings: those of `Model.replace`, such as `refresh_rate`.

    Raises:
        InputError: for a model or an option that cannot be used.
        DivergenceError: if a chain diverged.
    """
    model = as_model(model, settings, sample)
    asked = options(chains=chains, draws=draws, seed=seed, h=h, scheme=scheme, frame=frame, warmup=warmup, thin=thin)
    asked |= options(starts=starts, log_density=switch(log_density), threads=model._threads(threads), path=path)
    with session(progress, "surveying the model") as listener:
        run = _core.plan_sample(model._core, asked, listener)
        values = np.empty(run.shape)
        run.draw(values, listener)
    if run.diverged:
        raise DivergenceError(run.warnings[-1])
    return Samples(run, model, values)

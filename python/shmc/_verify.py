"""The library's sampler, checked on a user's model."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Unpack

from shmc import _core
from shmc._model import Model, ModelLike, Settings, as_model
from shmc._options import as_text, options
from shmc._result import Result
from shmc._session import session
from shmc.report import Report


class Verification(Report, Result[_core.Verification]):
    """What `verify` returns: a `Report` that can be saved."""

    def __init__(self, found: _core.Verification, model: Model) -> None:
        Result.__init__(self, found, model)
        Report.__init__(self, found.verdicts, self._text)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files of `shmc verify --out`: verify.json, report.md and, with gnuplot, a figure for each check."""
        found, path = self._to_save(folder)
        with session(None, "saving") as listener:
            found.save(path, listener)


def verify(
    model: ModelLike,
    *,
    only: str | Iterable[str] | None = None,
    samples: int | None = None,
    false_alarm: float | None = None,
    seed: int | None = None,
    progress: bool | None = None,
    **settings: Unpack[Settings],
) -> Verification:
    """Check every substep, scheme and lemma on a model against independent oracles, as `shmc verify` does.

    Args:
        model: a `Model`, a model file's path, or a fitted scikit-learn mixture.
        only: the checks to run. "potentials" holds a gradient of your own to its energy.
        samples: the size of a typical experiment; 100,000 by default. Time grows in proportion.
        false_alarm: the chance that right code fails any check; 1e-6 by default.
        seed, progress: as for `sample`.
        settings: those of `Model.replace`, such as `rates`.

    Raises:
        InputError: for a model or an option that cannot be used. A failed check raises nothing: read `passed`.
    """
    model = as_model(model, settings, verify)
    names = None if only is None else [as_text("only", name) for name in ([only] if isinstance(only, str) else only)]
    asked = options(samples=samples, false_alarm=false_alarm, seed=seed)
    with session(progress, "surveying the model") as listener:
        return Verification(_core.verify_model(model._core, names, asked, listener), model)

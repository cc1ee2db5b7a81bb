"""What surrounds every call of the libraries."""

from __future__ import annotations

import contextlib
import inspect
import re
import warnings
from collections.abc import Iterator

import numpy as np

from shmc._errors import InputError, ShmcWarning
from shmc._options import in_keywords
from shmc._progress import Progress


def warn(text: str) -> None:
    """Warns at the line of the user's that called this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(in_keywords(text), ShmcWarning, stacklevel=level)


class Listener(Progress):
    """Hears a `study::Handler`."""

    def note(self, text: str) -> None:
        super().note(in_keywords(text))

    def warning(self, text: str) -> None:
        self.erase()
        warn(text)


def _reworded(message: str) -> str:
    # Callables name their component, and a survey that they stop names it again.
    return re.sub(r"^(component \d+: )\1", r"\1", in_keywords(message))


@contextlib.contextmanager
def session(progress: bool | None = False, task: str = "working") -> Iterator[Listener]:
    # A survey evaluates callables far out in the tails, where overflow is expected.
    with Listener(progress) as listener, np.errstate(all="ignore"):
        listener.update(task, 0)
        try:
            yield listener
        except InputError as error:
            error.args = tuple(_reworded(part) if isinstance(part, str) else part for part in error.args)
            raise

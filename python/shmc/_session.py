"""What surrounds every call of the libraries."""

from __future__ import annotations

import contextlib
import inspect
import warnings
from collections.abc import Iterator

import numpy as np

from shmc._errors import ShmcWarning
from shmc._progress import Progress


def warn(text: str) -> None:
    """Warns at the line of the user's that called this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, ShmcWarning, stacklevel=level)


class Listener(Progress):
    """Hears a `study::Handler`."""

    def warning(self, text: str) -> None:
        self.erase()
        warn(text)


@contextlib.contextmanager
def session(progress: bool | None = False, task: str = "working") -> Iterator[Listener]:
    # A survey evaluates callables far out in the tails, where overflow is expected.
    with Listener(progress) as listener, np.errstate(all="ignore"):
        listener.update(task, 0)
        yield listener

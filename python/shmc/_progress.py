"""What a long call shows while it runs."""

from __future__ import annotations

import shutil
import sys
import time
from typing import Self

_QUIET_SECONDS = 1.0  # a call that ends sooner shows nothing


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell, in which a line can be redrawn."""
    stream = sys.stderr
    return stream is not None and (type(stream).__module__.startswith("ipykernel") or stream.isatty())


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Progress:
    """One line on standard error, which is erased at the end. With `shown` None, only if someone is watching.

    with Progress(progress) as line:
        line.update("sampling", 0.5)
    """

    def __init__(self, shown: bool | None = None) -> None:
        self._redraws = _is_watched()
        self._shown = self._redraws if shown is None else bool(shown) and sys.stderr is not None
        self._task, self._fraction = "", 0.0
        self._task_began = time.monotonic()
        self._next_draw = self._task_began + _QUIET_SECONDS
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.erase()

    def update(self, task: str, fraction: float) -> None:
        """Give the share of the task that is done. A new task begins with 0, which restarts the estimate of time."""
        self._task, self._fraction = task, fraction
        if fraction == 0:
            self._task_began = time.monotonic()
        self.refresh()

    def refresh(self) -> None:
        """Redraw the line if that is due. A task whose share is unknown shows its age."""
        now = time.monotonic()
        if not self._shown or now < self._next_draw:
            return
        age, done = now - self._task_began, self._fraction
        state = f"{done:4.0%}, {_duration(age * (1 - done) / done)} left" if done > 0 else f"{_duration(age)} so far"
        line = f"{state}: {self._task}"
        if self._redraws:
            line = line[: shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(line)
        else:
            print(line, file=sys.stderr, flush=True)
        self._next_draw = now + (0.2 if self._redraws else 10)

    def note(self, text: str) -> None:
        """Show a line that stays."""
        if self._shown:
            self.erase()
            print(text, file=sys.stderr, flush=True)

    def erase(self) -> None:
        # With spaces, since a notebook does not know the terminal's code for it.
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0

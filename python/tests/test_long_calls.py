"""Long calls show progress, let other threads run, and obey Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import shmc
from shmc import _progress

PAPER = shmc.Model.from_file(Path(__file__).parents[2] / "experiments/models/paper.toml")
SOLID = shmc.Model.from_arrays([1, 1], [[0, 0, 0], [1, 1, 0]], [np.eye(3), 2 * np.eye(3)])
pytestmark = pytest.mark.filterwarnings("ignore::shmc.ShmcWarning")


def interrupted(call: Callable[[], object]) -> float:
    """The processor time from Ctrl-C to the end of the call. The thread that presses it needs the GIL."""
    pressed = []

    def press() -> None:
        began = time.process_time()
        while time.process_time() < began + 0.2:
            time.sleep(0.01)
        pressed.append(time.process_time())
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    presser = threading.Thread(target=press)
    try:
        with pytest.raises(KeyboardInterrupt):
            presser.start()
            call()
    finally:
        signal.signal(signal.SIGINT, previous)
    return time.process_time() - pressed[0]


@pytest.mark.parametrize(
    "call",
    [
        lambda: shmc.sample(PAPER, h=0.5, warmup=1e12),
        lambda: shmc.sample(PAPER, h=0.5, warmup=1e12, path="scalar", threads=2),
        lambda: shmc.bias(PAPER, h=0.5, time=1e8, trajectories=512, threads=2),
        lambda: shmc.bias(PAPER, h=0.5, time=1e8, trajectories=512, threads=2, path="scalar"),
        lambda: shmc.Solver(SOLID, h=0.5, accuracy=1e-14).bias("norm2"),
        lambda: shmc.verify(PAPER, only="switching", samples=1e7),
        lambda: shmc.check_kernel(lambda target, x, *_: x, samples=2e7),
    ],
    ids=["sample", "scalar sample", "bias", "scalar bias", "solver", "verify", "kernel"],
)
def test_ctrl_c_stops_it(call: Callable[[], object]) -> None:
    # Each would go on for seconds or days. Signals are looked for ten times a second, and two threads work.
    assert interrupted(call) < 1


@pytest.mark.parametrize(
    ("progress", "watched", "shown"),
    [(None, True, True), (False, True, False), (None, False, False), (True, False, True)],
)
def test_progress_is_shown_to_whoever_watches_or_asks(
    progress: bool | None, watched: bool, shown: bool, capsys: pytest.CaptureFixture, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(_progress, "_is_watched", lambda: watched)
    shmc.sample(PAPER, draws=100, progress=progress)
    out, err = capsys.readouterr()
    assert out == ""
    assert ("surveying the model" in err, 'tuned: scheme="' in err, err != "") == (shown, shown, shown)


def test_the_line_gives_the_time_left_and_is_erased(
    capsys: pytest.CaptureFixture, monkeypatch: pytest.MonkeyPatch
) -> None:
    now = [0.0]
    monkeypatch.setattr(_progress, "_is_watched", lambda: True)
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with _progress.Progress() as line:
        line.update("sampling", 0)
        now[0] = 10
        line.update("sampling", 0.25)
    text = " 25%, 30 s left: sampling"
    assert capsys.readouterr().err == f"\r{text}\r{' ' * len(text)}\r"

"""The package in a process that has signals, threads and a shutdown of its own."""

import subprocess
import sys

import pytest

PRELUDE = """
import signal, sys, threading, time
import shmc
normal = shmc.Model(shmc.Gaussian(0, 1))
"""


def run(script, *arguments):
    command = [sys.executable, "-c", PRELUDE + script, *map(str, arguments)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


@pytest.mark.parametrize(
    "setting",
    [
        "signal.signal(signal.SIGALRM, lambda *_: None); signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)",
        "signal.signal(signal.SIGCHLD, signal.SIG_IGN)",
    ],
    ids=["timer", "children ignored"],
)
def test_figures_are_saved(setting, tmp_path):
    save = "shmc.sample(normal, h=0.5, draws=100).save(sys.argv[1]); signal.setitimer(signal.ITIMER_REAL, 0)"
    run(f"{setting}\n{save}", tmp_path)
    assert (tmp_path / "trace.png").stat().st_size > 1000
    assert (tmp_path / "density.pdf").stat().st_size > 1000


def test_python_exits_while_daemon_threads_are_inside_calls():
    script = """
import warnings
warnings.simplefilter("ignore")

def napping(target, x, h, steps, seed):
    while True:
        time.sleep(0.001)

def short_calls():
    while True:
        normal.log_density([0.0])

own = shmc.Model(shmc.Potential(lambda x: x @ x / 2, lambda x: x, [0]))
for work in (
    lambda: shmc.sample(normal, h=0.5, thin=10**9, threads=2),
    lambda: shmc.sample(own, h=0.5, thin=10**9),
    lambda: shmc.sample(own, h=0.5, thin=10**9, threads=2),
    lambda: shmc.bias(normal, h=0.5, trajectories=10**11, threads=1),
    lambda: shmc.check_kernel(napping, targets=[shmc.Target("gaussian", 1)]),
    short_calls,
):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.4)

class SlowToDie:
    # It holds the shutdown open, so that every thread asks for the GIL meanwhile. The main thread may still call shmc.
    def __del__(self, sleep=time.sleep, model=normal._core, write=sys.stdout.write, finalizing=sys.is_finalizing):
        sleep(0.3)
        write(f"{finalizing()} {model.exact_mean('x1^2'):.3f}")

sys.modules["slow"] = SlowToDie()
"""
    assert run(script) == "True 1.000"

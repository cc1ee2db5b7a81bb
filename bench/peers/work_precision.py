"""Error against processor time, over repeated runs: three words of shmc, and BlackJAX's HMC, NUTS and tempered SMC."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numpy as np
from curves import resampled, seconds_to_reach
from measure import Run, markdown, output_of, processor, write_csv
from problems import PROBLEMS

Trial = dict[str, Any]  # what `trial.py` saves


@dataclass(frozen=True)
class Curve:
    """Rows are the runs themselves, then bootstrap samples. Columns are lengths."""

    seconds: np.ndarray
    errors: np.ndarray
    to_reach: np.ndarray

    @property
    def reached(self) -> bool:
        return bool(np.isfinite(self.to_reach[0]))


def run_trials(arguments: argparse.Namespace) -> list[Trial]:
    """Each problem has a process and a core to itself, so all its ratios are within one run on one core."""
    options = f"seconds-{arguments.seconds:g}-repeats-{arguments.repeats}-seed-{arguments.seed}"
    folder = arguments.out / "trials" / options
    folder.mkdir(parents=True, exist_ok=True)
    free_cores = SimpleQueue[int]()
    for core in sorted(os.sched_getaffinity(0))[-arguments.cores :]:
        free_cores.put(core)

    def trial(name: str) -> Trial:
        saved = folder / f"{name}.json"
        if not (arguments.resume and saved.exists()):
            core = free_cores.get()
            print(f"running {name} on core {core}", file=sys.stderr)
            pinned = ["taskset", "--cpu-list", core, sys.executable, Path(__file__).with_name("trial.py")]
            command = [*pinned, name, arguments.seconds, arguments.repeats, arguments.seed, saved]
            status = subprocess.call([str(word) for word in command])
            free_cores.put(core)
            if status != 0:
                raise SystemExit(f"the trial of {name} failed; --resume keeps those that finished")
        return json.loads(saved.read_text())

    with ThreadPoolExecutor(free_cores.qsize()) as pool:
        return list(pool.map(trial, arguments.models))


def curves_of(trial: Trial) -> dict[str, Curve]:
    rng, curves = np.random.default_rng(0), {}
    for method, lengths in trial["runs"].items():
        seconds, errors = np.array([resampled([Run(*run) for run in runs], rng) for runs in lengths]).transpose(1, 2, 0)
        to_reach = [seconds_to_reach(trial["goal"], *pair) for pair in zip(seconds, errors, strict=True)]
        curves[method] = Curve(seconds, errors, np.array(to_reach))
    return curves


def with_interval(values: np.ndarray) -> str:
    """A bootstrap sample in which neither side of a ratio reached the goal widens the interval at both ends."""
    low = np.percentile(np.where(np.isnan(values[1:]), 0, values[1:]), 2.5, method="lower")
    high = np.percentile(np.where(np.isnan(values[1:]), np.inf, values[1:]), 97.5, method="higher")
    return f"{values[0]:.3g} ({low:.3g} " + (f"to {high:.3g})" if np.isfinite(high) else "or more)")


def time_cell(curve: Curve, goal: float) -> str:
    seconds, errors = curve.seconds[0], curve.errors[0]
    if curve.reached:
        return f"at most {seconds[0]:.3g}" if errors.max() <= goal else with_interval(curve.to_reach)
    return f"not in {seconds[-1]:.2g}: " + (f"error {errors[-1]:.2g}" if np.isfinite(errors[-1]) else "diverged")


def ratio_cell(curve: Curve, base: Curve) -> str:
    if curve.reached and base.reached:
        with np.errstate(invalid="ignore"):
            return "1" if curve is base else with_interval(curve.to_reach / base.to_reach)
    if base.reached:
        return f"over {curve.seconds[0, -1] / base.to_reach[0]:.3g}"
    return f"under {curve.to_reach[0] / base.seconds[0, -1]:.3g}" if curve.reached else "-"


def table_rows(trial: Trial, curves: dict[str, Curve]) -> Iterator[dict[str, str]]:
    first = next(iter(curves))
    for method, curve in curves.items():
        yield {
            "model": trial["title"],
            "goal": f"{trial['goal']:g}",
            "method": method,
            "setting": trial["settings"][method],
            "seconds": time_cell(curve, trial["goal"]),
            f"over {first}": ratio_cell(curve, curves[first]),
        }


def panel(trial: Trial, curves: dict[str, Curve]) -> dict[str, object]:
    drawn = []
    for method, curve in curves.items():
        finite = np.isfinite(curve.errors[0])
        seconds, errors = curve.seconds[0, finite], curve.errors[:, finite]
        points = {"seconds": seconds, "errors": errors[0], "bars": 1.96 * errors[1:].std(0)}
        drawn.append({"method": method} | {key: values.tolist() for key, values in points.items()})
    return {key: trial[key] for key in ("title", "quantity", "goal")} | {"curves": drawn}


def run_rows(trial: Trial) -> Iterator[dict[str, str]]:
    for method, lengths in trial["runs"].items():
        for length, runs in enumerate(lengths, 1):
            for bias, error, seconds in runs:
                yield {
                    "model": trial["title"],
                    "method": method,
                    "length": str(length),
                    "seconds": f"{seconds:.3g}",
                    "estimate - target": f"{bias:.4g}",
                    "standard error": f"{error:.3g}",
                }


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/peers/run work-precision", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"), help="folder for work-precision.{md,csv,png,pdf}")
    parser.add_argument("--models", nargs="+", choices=list(PROBLEMS), default=list(PROBLEMS))
    parser.add_argument("--seconds", type=float, default=1, help="the longest run of any method")
    parser.add_argument("--repeats", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cores", type=int, default=2, help="how many models to run at once")
    parser.add_argument("--resume", action="store_true", help="keep the models that a run with these options finished")
    arguments = parser.parse_args()
    if not arguments.seconds > 0 or arguments.repeats < 2 or arguments.cores < 1:
        parser.error("--seconds and --cores must be positive, and --repeats at least 2")

    trials = [(trial, curves_of(trial)) for trial in run_trials(arguments)]
    table = [row for pair in trials for row in table_rows(*pair)]
    setting = f"{arguments.repeats} repeats on one core of {processor()}. Tuning and compilation are not timed."
    text = f"The time to reach a root-mean-square error, with 95% intervals. {setting}\n\n{markdown(table)}"
    print(text, end="")
    (arguments.out / "work-precision.md").write_text(text)
    write_csv(arguments.out / "work-precision.csv", [row for trial, _ in trials for row in run_rows(trial)])
    figure = {
        "models": [panel(*pair) for pair in trials],
        "footnote": f"Bars are 95% intervals, from {setting} A length at which a run diverged is left out.",
    }
    output_of("bench/shmc_figure", arguments.out, "work-precision", request=figure)
    return 0


if __name__ == "__main__":
    sys.exit(main())

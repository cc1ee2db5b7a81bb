"""The error of E|x|² against processor time, over repeated runs: three words of shmc, and BlackJAX's HMC and NUTS."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
from measure import PAPER_MODEL, ROOT, Run, markdown, processor, write_csv
from methods import Method, marginal_methods, pilot, switching_methods
from mixture import Mixture, read_mixture, write_mixture

LENGTHS = (1 / 9, 1 / 3, 1)  # of the longest run
RESAMPLES = 2000


@dataclass(frozen=True)
class Problem:
    title: str
    mixture: Mixture
    goal: float  # the error that every method is tuned for


@dataclass(frozen=True)
class Curve:
    method: Method
    runs: list[list[Run]]  # by length, then repeat


def problems(folder: Path) -> list[Problem]:
    rng = np.random.default_rng(1)
    factors = rng.standard_normal((20, 10, 10))
    covariances = 0.5 * np.eye(10) + factors @ factors.transpose(0, 2, 1) / 20
    paper = read_mixture(PAPER_MODEL)
    paper_masses = paper.weights * np.sqrt(np.linalg.det(paper.covariances))
    example = write_mixture(folder / "example.toml", paper_masses, paper.means, paper.covariances)
    apart = write_mixture(
        folder / "separated.toml", np.array([0.6, 0.4]), np.array([[0, 0], [7, 0]]), np.array([np.eye(2)] * 2)
    )
    many = write_mixture(
        folder / "many.toml", rng.dirichlet(np.full(20, 5)), rng.standard_normal((20, 10)), covariances
    )
    return [
        Problem("the paper's mixture", example, 0.01),
        Problem("separated modes", apart, 0.25),
        Problem("20 components in 10 dimensions", many, 0.05),
    ]


def measure(methods: list[Method], goal: float, longest: float, repeats: int, seeds: Iterator[int]) -> list[Curve]:
    """The longest run is three times what a pilot needs for the goal, if that fits. The methods take turns, so that a
    change in the machine's speed meets all alike."""
    steps = []
    for method in methods:
        trial = pilot(method.run, seeds)
        steps.append(trial.steps * min(3 * trial.seconds_for(goal), longest) / trial.run.seconds)
    curves = [Curve(method, [[] for _ in LENGTHS]) for method in methods]
    for _ in range(repeats):
        for curve, most in zip(curves, steps, strict=True):
            for runs, length in zip(curve.runs, LENGTHS, strict=True):
                runs.append(curve.method.run(math.ceil(length * most), next(seeds)))
    return curves


def resampled(runs: list[Run], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The mean time and the root-mean-square error: first of the runs themselves, then of bootstrap samples.

    A run's chains are independent, so its variance is known far better than the scatter of a few runs would give it.
    The squared bias is that of the runs' mean, less its own variance.
    """
    choices = np.vstack([np.arange(len(runs)), rng.integers(len(runs), size=(RESAMPLES, len(runs)))])
    biases, errors, seconds = np.array([(run.bias, run.error, run.seconds) for run in runs]).T[:, choices]
    variance = (errors**2).mean(1)
    squared_bias = np.maximum(biases.mean(1) ** 2 - variance / len(runs), 0)
    return seconds.mean(1), np.sqrt(variance + squared_bias)


def seconds_to_reach(goal: float, seconds: np.ndarray, errors: np.ndarray) -> float:
    """Between two lengths the curve is taken to be straight in logarithms, and beyond them to have the slope -1/2."""
    reached = np.flatnonzero(errors <= goal)
    if reached.size == 0 or reached[0] == 0:
        end = 0 if reached.size else -1
        return float(seconds[end] * (errors[end] / goal) ** 2)
    pair = [reached[0], reached[0] - 1]
    return float(np.exp(np.interp(np.log(goal), np.log(errors[pair]), np.log(seconds[pair]))))


def with_interval(values: np.ndarray) -> str:
    low, high = np.percentile(values[1:], [2.5, 97.5])
    return f"{values[0]:.3g} ({low:.3g} to {high:.3g})"


def analyse(problem: Problem, curves: list[Curve]) -> tuple[list[dict[str, str]], dict[str, object]]:
    """The rows of the table, and the panel of the figure."""
    rng = np.random.default_rng(0)
    rows, drawn, times = [], [], []
    for curve in curves:
        seconds, errors = np.array([resampled(runs, rng) for runs in curve.runs]).transpose(1, 2, 0)
        times.append(np.array([seconds_to_reach(problem.goal, *pair) for pair in zip(seconds, errors, strict=True)]))
        rows.append(
            {
                "model": problem.title,
                "error": f"{problem.goal:g}",
                "method": curve.method.name,
                "setting": curve.method.setting,
                "seconds": f"{times[-1][0]:.3g}" + (", extrapolated" if errors[0, -1] > problem.goal else ""),
                f"over {curves[0].method.name}": with_interval(times[-1] / times[0]) if len(times) > 1 else "1",
            }
        )
        bars = 1.96 * errors[1:].std(0)
        drawn.append(
            {
                "method": curve.method.name,
                "seconds": seconds[0].tolist(),
                "errors": errors[0].tolist(),
                "bars": bars.tolist(),
            }
        )
    return rows, {"title": problem.title, "goal": problem.goal, "curves": drawn}


def run_rows(problem: Problem, curves: list[Curve]) -> Iterator[dict[str, str]]:
    for curve in curves:
        for length, runs in zip(LENGTHS, curve.runs, strict=True):
            for run in runs:
                yield {
                    "model": problem.title,
                    "method": curve.method.name,
                    "length": f"{length:.2f}",
                    "seconds": f"{run.seconds:.4f}",
                    "estimate - target": f"{run.bias:.5f}",
                    "standard error": f"{run.error:.5f}",
                }


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/peers/run work-precision", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"), help="folder for work-precision.{md,csv,png,pdf}")
    parser.add_argument("--seconds", type=float, default=1.5, help="the longest run of any method")
    parser.add_argument("--repeats", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not arguments.seconds > 0 or arguments.repeats < 2:
        parser.error("--seconds must be positive, and --repeats at least 2")
    arguments.out.mkdir(parents=True, exist_ok=True)

    seeds = count(arguments.seed * 100_000)
    table, panels, every_run = [], [], list[dict[str, str]]()
    with tempfile.TemporaryDirectory() as folder:
        for problem in problems(Path(folder)):
            print(f"running {problem.title}", file=sys.stderr)
            methods = [
                *switching_methods(problem.mixture, problem.goal),
                *marginal_methods(problem.mixture, problem.goal, seeds),
            ]
            curves = measure(methods, problem.goal, arguments.seconds, arguments.repeats, seeds)
            rows, panel = analyse(problem, curves)
            table += rows
            panels.append(panel)
            every_run += run_rows(problem, curves)

    setting = f"{arguments.repeats} repeats on one core of {processor()}. Tuning and compilation are not timed."
    text = f"The time to reach an error in E|x|², and its ratio with a 95% interval. {setting}\n\n{markdown(table)}"
    print(text, end="")
    (arguments.out / "work-precision.md").write_text(text)
    write_csv(arguments.out / "work-precision.csv", every_run)
    figure = json.dumps({"models": panels, "footnote": f"Bars are 95% intervals, from {setting}"})
    draw = [str(ROOT / "build" / "bench" / "shmc_figure"), str(arguments.out), "work-precision"]
    subprocess.run(draw, input=figure, text=True, check=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())

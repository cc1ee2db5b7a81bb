"""Tunes and times every method on one problem, and saves the runs. `work_precision.py` starts it, pinned to a core."""

import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import astuple
from itertools import count
from pathlib import Path

import numpy as np
from curves import resampled
from measure import Run
from methods import Pilot, tuned_methods
from problems import PROBLEMS

LENGTHS = [4.0**-k for k in range(6, -1, -1)]  # as shares of the longest run's time
WELL_WITHIN = 0.7  # of the goal: a method with this error needs no longer runs


def climb(
    methods: dict[str, Pilot], goal: float, longest: float, repeats: int, seeds: Iterator[int]
) -> dict[str, list[list[Run]]]:
    """Each method's runs, by length and then repeat. The methods take turns, so that a change in the machine's speed
    meets all alike."""
    curves: dict[str, list[list[Run]]] = {name: [] for name in methods}
    for share in LENGTHS:
        lengths = {}
        for name, pilot in methods.items():
            length = pilot.length_for(share * longest)
            done = curves[name] and resampled(curves[name][-1], np.random.default_rng(0))[1][0] <= WELL_WITHIN * goal
            if not done and (length >= pilot.sampler.shortest or share == 1):
                lengths[name] = max(length, pilot.sampler.shortest)
                curves[name].append([])
        for _ in range(repeats):
            for name, length in lengths.items():
                curves[name][-1].append(methods[name].sampler.run(length, next(seeds)))
    return curves


def main(name: str, longest: float, repeats: int, seed: int, saved: Path) -> None:
    seeds = count(seed * 100_000)
    with tempfile.TemporaryDirectory() as folder:
        problem = PROBLEMS[name](Path(folder))
        methods = tuned_methods(problem, longest, seeds)
        curves = climb(methods, problem.goal, longest, repeats, seeds)
    result = {
        "title": problem.title,
        "quantity": "E x₁²" if problem.squared == 1 else "E|x|²",
        "goal": problem.goal,
        "settings": {method: pilot.sampler.setting for method, pilot in methods.items()},
        "runs": {method: [[astuple(run) for run in runs] for runs in curve] for method, curve in curves.items()},
    }
    unfinished = saved.with_suffix(".part")
    unfinished.write_text(json.dumps(result))
    unfinished.replace(saved)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), Path(sys.argv[5]))

"""The same SEBES in shmc, JAX and Numba, on one core. Exits 1 if one of them has the wrong mean of |x|²."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist, fmean

import numpy as np
import sebes_jax
import sebes_numba
from measure import MODELS, Run, markdown, processor, run_command, run_peer, run_program, write_csv
from mixture import read_mixture
from potentials import read_model


@dataclass(frozen=True)
class Case:
    model: str
    h: float
    time: float
    noise_free: float | None = None  # E|x|² at that time. Without it, each peer is held to the library

    @property
    def steps(self) -> int:
        return int(self.time / self.h)


# The paper's biases are from a Hermite-Galerkin solution, good to 1e-6; `shmc bias --method spectral` gives them too.
PAPER_MIXTURE = read_mixture(MODELS / "paper.toml")
CASES = (
    Case("paper", 0.9, 200, PAPER_MIXTURE.mean_squared_norm - 0.230325),
    Case("paper", 0.57, 200, PAPER_MIXTURE.mean_squared_norm - 0.092901),
    Case("rippled", 0.25, 40),
    Case("tempered-well", 0.1, 20),
    Case("students", 0.25, 40),
)
# In one round: under a second of each tool.
TRAJECTORIES = {"shmc": 2**17, "Numba": 2**15, "shmc bias": 2**17, "JAX": 2**14}
# In standard errors, for a false alarm in 1e-6 of runs, by the normal approximation and Bonferroni.
TOLERANCE = -NormalDist().inv_cdf(1e-6 / (2 * len(CASES) * len(TRAJECTORIES)))

Tool = Callable[[int, int], Run]  # of trajectories and seed. Its `bias` is from 0: the mean itself


def tools_for(case: Case) -> dict[str, Tool]:
    path = MODELS / f"{case.model}.toml"

    def peer(sebes: Callable[[float, int, int, int], np.ndarray]) -> Tool:
        sebes(case.h, 1, sebes_jax.LANES, 0)  # compiles
        return lambda count, seed: run_peer(0, lambda: sebes(case.h, case.steps, count, seed))

    def command(count: int, seed: int) -> Run:
        run = run_command(path, h=case.h, time=case.time, trajectories=count, seed=seed)
        return Run(run.bias + PAPER_MIXTURE.mean_squared_norm, run.error, run.seconds)

    tools: dict[str, Tool] = {
        "shmc": lambda count, seed: run_program(0, "shmc_sebes", path, case.h, case.steps, count, seed),
        "JAX": peer(sebes_jax.compile_sebes(read_model(case.model))),
    }
    if case.model == "paper":
        tools |= {"Numba": peer(sebes_numba.compile_sebes(PAPER_MIXTURE)), "shmc bias": command}
    return tools


def compare(case: Case, seeds: range) -> list[dict[str, str]]:
    # The tools take turns, so that a change in the machine's speed meets them all.
    tools = tools_for(case)
    rounds = [{name: tool(TRAJECTORIES[name], seed) for name, tool in tools.items()} for seed in seeds]
    nanoseconds = {
        name: np.array([runs[name].seconds for runs in rounds]) * 1e9 / (TRAJECTORIES[name] * case.steps)
        for name in tools
    }
    means = {name: fmean(runs[name].bias for runs in rounds) for name in tools}
    errors = {name: np.linalg.norm([runs[name].error for runs in rounds]) / len(rounds) for name in tools}

    def agreement(name: str) -> str:
        if case.noise_free is not None:
            distance, judge = abs(means[name] - case.noise_free) / errors[name], f"{case.noise_free:.4f}"
        else:
            judge = "JAX" if name == "shmc" else "shmc"
            distance = abs(means[name] - means[judge]) / np.hypot(errors[name], errors[judge])
        return f"{'yes' if distance <= TOLERANCE else 'NO'}, with {judge}"

    table = []
    for name in tools:
        ratios = nanoseconds[name] / nanoseconds["shmc"]
        table.append(
            {
                "model": case.model,
                "h": f"{case.h}",
                "T": f"{case.time}",
                "tool": name,
                "ns a step": f"{np.median(nanoseconds[name]):.1f}",
                "time / shmc's": f"{np.median(ratios):.2f}",
                "range over rounds": f"{ratios.min():.2f} to {ratios.max():.2f}",
                "mean": f"{means[name]:.4f}",
                "standard error": f"{errors[name]:.4f}",
                "agrees": agreement(name),
            }
        )
    return table


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/peers/run speed", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"), help="folder for peers.md and peers.csv")
    parser.add_argument("--rounds", type=int, default=15, help="of about 8 seconds each")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    arguments.out.mkdir(parents=True, exist_ok=True)

    seeds = range(arguments.seed * arguments.rounds, (arguments.seed + 1) * arguments.rounds)
    table = [row for case in CASES for row in compare(case, seeds)]
    report = (
        f"SEBES, and its mean of |x|² at the time T, on one core of {processor()}. Medians of {len(seeds)} rounds of "
        f"processor time, compilation excluded. Agreement is within {TOLERANCE:.1f} standard errors.\n\n"
        f"{markdown(table)}"
    )
    (arguments.out / "peers.md").write_text(report)
    write_csv(arguments.out / "peers.csv", table)
    print(report, end="")
    return 0 if all(row["agrees"].startswith("yes") for row in table) else 1


if __name__ == "__main__":
    sys.exit(main())

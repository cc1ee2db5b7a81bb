"""SEBES on the paper's model in shmc, JAX and Numba, on one core. Exits 1 if one of them has the wrong bias."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import NormalDist, fmean

import numpy as np
import sebes_jax
import sebes_numba
from measure import PAPER_MODEL, Run, markdown, processor, run_library, run_peer, run_shmc, write_csv
from mixture import Mixture, read_mixture

TIME = 200
# By h. From a Hermite-Galerkin solution, good to 1e-6; `shmc bias --method spectral --time 200` gives them too.
EXACT_BIAS = {0.9: -0.230325, 0.57: -0.092901}
# In one round: under a second of each tool.
TRAJECTORIES = {"shmc": 2**17, "Numba": 2**15, "shmc bias": 2**17, "JAX": 2**13}
# In standard errors, for a false alarm in 1e-6 of runs, by the normal approximation and Bonferroni.
TOLERANCE = -NormalDist().inv_cdf(1e-6 / (2 * len(EXACT_BIAS) * len(TRAJECTORIES)))

Tool = Callable[[float, int, int], Run]  # of h, trajectories and seed


def peer(mixture: Mixture, sebes: Callable[[float, int, int, int], np.ndarray]) -> Tool:
    sebes(0.5, 1, sebes_jax.LANES, 0)  # compiles
    return lambda h, count, seed: run_peer(mixture, lambda: sebes(h, int(TIME / h), count, seed))


def compare(tools: dict[str, Tool], h: float, seeds: range) -> list[dict[str, str]]:
    # The tools take turns, so that a change in the machine's speed meets them all.
    rounds = [{name: tool(h, TRAJECTORIES[name], seed) for name, tool in tools.items()} for seed in seeds]
    nanoseconds = {
        name: np.array([runs[name].seconds for runs in rounds]) * 1e9 / (TRAJECTORIES[name] * int(TIME / h))
        for name in tools
    }
    table = []
    for name in tools:
        bias = fmean(runs[name].bias for runs in rounds)
        error = np.linalg.norm([runs[name].error for runs in rounds]) / len(rounds)
        ratios = nanoseconds[name] / nanoseconds["shmc"]
        table.append(
            {
                "h": f"{h}",
                "tool": name,
                "ns a step": f"{np.median(nanoseconds[name]):.1f}",
                "time / shmc's": f"{np.median(ratios):.2f}",
                "range over rounds": f"{ratios.min():.2f} to {ratios.max():.2f}",
                "bias": f"{bias:.4f}",
                "standard error": f"{error:.4f}",
                "exact bias": f"{EXACT_BIAS[h]:.4f}",
                "agrees": "yes" if abs(bias - EXACT_BIAS[h]) <= TOLERANCE * error else "NO",
            }
        )
    return table


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/peers/run speed", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"), help="folder for peers.md and peers.csv")
    parser.add_argument("--rounds", type=int, default=15, help="of about 5 seconds each")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    arguments.out.mkdir(parents=True, exist_ok=True)

    mixture = read_mixture(PAPER_MODEL)
    tools: dict[str, Tool] = {
        "shmc": lambda h, count, seed: run_library(mixture, h, int(TIME / h), count, seed),
        "Numba": peer(mixture, sebes_numba.compile_sebes(mixture)),
        "shmc bias": lambda h, count, seed: run_shmc(mixture, h=h, time=TIME, trajectories=count, seed=seed),
        "JAX": peer(mixture, sebes_jax.compile_sebes(mixture)),
    }
    seeds = range(arguments.seed * arguments.rounds, (arguments.seed + 1) * arguments.rounds)
    table = [row for h in EXACT_BIAS for row in compare(tools, h, seeds)]
    report = (
        f"SEBES on the paper's model to T = {TIME}, on one core of {processor()}. Medians of {len(seeds)} rounds of "
        f"processor time, compilation excluded. Agreement is within {TOLERANCE:.1f} standard errors.\n\n"
        f"{markdown(table)}"
    )
    (arguments.out / "peers.md").write_text(report)
    write_csv(arguments.out / "peers.csv", table)
    print(report, end="")
    return 0 if all(row["agrees"] == "yes" for row in table) else 1


if __name__ == "__main__":
    sys.exit(main())

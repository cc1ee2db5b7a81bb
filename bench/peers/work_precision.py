"""The error of E|x|² against processor time: SEBES, Richardson and Langevin from shmc, NUTS and HMC from BlackJAX."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from marginal_hmc import Chains, compile_samplers
from matplotlib.ticker import LogLocator, NullFormatter
from measure import PAPER_MODEL, Run, markdown, processor, run_peer, run_shmc, write_csv
from mixture import Mixture, read_mixture, write_mixture

BUDGETS = (1 / 27, 1 / 9, 1 / 3, 1)  # as fractions of the longest
FEWEST_STEPS = 5
BURN_IN = 0.2  # of every chain, and paid for
CHAINS = 256  # one block of shmc's
# In units of the narrowest component's smallest standard deviation s, and of s² for Langevin. Both are stable to 2.
SEBES_STEPS = (0.8, 0.4, 0.2, 0.1)
LANGEVIN_STEPS = (0.4, 0.1, 0.025)
HMC_LENGTHS = (3, 10, 30)
# Okabe and Ito's palette, which is safe for colour-blind readers.
STYLES = {
    "SEBES": ("#0072B2", "o"),
    "SEBES + Richardson": ("#56B4E9", "s"),
    "switching Langevin": ("#E69F00", "^"),
    "NUTS": ("#009E73", "D"),
    "HMC": ("#CC79A7", "v"),
}


@dataclass(frozen=True)
class Point:
    method: str
    setting: str
    run: Run

    @property
    def error(self) -> float:
        """An estimate that lands near the target by luck gets no credit for it."""
        return max(abs(self.run.bias), self.run.error)


def models(folder: Path) -> dict[str, Mixture]:
    rng = np.random.default_rng(1)
    factors = rng.standard_normal((20, 10, 10))
    covariances = 0.5 * np.eye(10) + factors @ factors.transpose(0, 2, 1) / 20
    return {
        "the paper's model": read_mixture(PAPER_MODEL),
        "separated modes": write_mixture(
            folder / "separated.toml", np.array([0.6, 0.4]), np.array([[0, 0], [7, 0]]), np.array([np.eye(2)] * 2)
        ),
        "20 components in 10 dimensions": write_mixture(
            folder / "many.toml", rng.dirichlet(np.full(20, 5)), rng.standard_normal((20, 10)), covariances
        ),
    }


def at_each_budget(run_steps: Callable[[int], Run], longest: float) -> list[Run]:
    """Each run's length is scaled from the time that the one before it took beyond the fixed cost of a run."""
    steps = FEWEST_STEPS
    last = run_steps(steps)
    fixed = last.seconds
    while last.seconds < 2 * fixed + longest * BUDGETS[0] / 8:
        steps *= 3
        last = run_steps(steps)
    runs = []
    step_cost = (last.seconds - fixed) / (steps - FEWEST_STEPS)
    for budget in BUDGETS:
        steps = FEWEST_STEPS + max(0, round((longest * budget - fixed) / step_cost))
        runs.append(run_steps(steps))
        if runs[-1].seconds > last.seconds:
            step_cost = (runs[-1].seconds - fixed) / max(1, steps - FEWEST_STEPS)
    return runs


def extrapolate(coarse: Run, fine: Run) -> Run:
    """Removes the h² term, given independent runs at h and h/2."""
    return Run(
        (4 * fine.bias - coarse.bias) / 3, np.hypot(4 * fine.error, coarse.error) / 3, coarse.seconds + fine.seconds
    )


def switching_points(mixture: Mixture, longest: float, seeds: Iterator[int]) -> Iterator[Point]:
    def time_average(scheme: str, h: float, steps: int) -> Run:
        lengths = {"time": steps * h, "burn_in": BURN_IN * steps * h, "trajectories": CHAINS}
        return run_shmc(mixture, method="time-average", scheme=scheme, h=h, seed=next(seeds), **lengths)

    width = np.sqrt(np.linalg.eigvalsh(mixture.covariances).min())
    sebes = {h: at_each_budget(partial(time_average, "SEBES", h), longest) for h in width * np.array(SEBES_STEPS)}
    for h, runs in sebes.items():
        yield from (Point("SEBES", f"h = {h:.2g}", run) for run in runs)
    for (h, coarse), (half, fine) in pairwise(sebes.items()):
        yield from (
            Point("SEBES + Richardson", f"h = {h:.2g}, {half:.2g}", run) for run in map(extrapolate, coarse, fine)
        )
    for h in width**2 * np.array(LANGEVIN_STEPS):
        runs = at_each_budget(partial(time_average, "langevin", h), longest)
        yield from (Point("switching Langevin", f"h = {h:.2g}", run) for run in runs)


def marginal_points(mixture: Mixture, longest: float, seeds: Iterator[int]) -> Iterator[Point]:
    def time_average(chains: Chains, steps: int) -> Run:
        discarded = int(BURN_IN * steps)
        return run_peer(mixture, lambda: chains(discarded, steps - discarded, next(seeds)))

    nuts, hmc = compile_samplers(mixture, next(seeds))
    samplers = [("NUTS", "adapted", nuts), *(("HMC", f"{length} steps", hmc(length)) for length in HMC_LENGTHS)]
    for method, setting, chains in samplers:
        yield from (Point(method, setting, run) for run in at_each_budget(partial(time_average, chains), longest))


def frontier(points: list[Point], method: str) -> list[Point]:
    """The method's best setting at each budget."""
    own = [point for point in points if point.method == method]
    return [min(own[n :: len(BUDGETS)], key=lambda point: point.error) for n in range(len(BUDGETS))]


def draw(studies: dict[str, list[Point]], stem: Path) -> None:
    figure, axes = plt.subplots(1, len(studies), figsize=(4 * len(studies), 4.2), squeeze=False, layout="constrained")
    for panel, (model, points) in zip(axes[0], studies.items(), strict=True):
        for method, (colour, marker) in STYLES.items():
            best = frontier(points, method)
            seconds, errors, noise = np.array([(p.run.seconds, p.error, p.run.error) for p in best]).T
            bars = [np.minimum(noise, errors - noise), noise]  # the error is never below the standard error
            panel.errorbar(seconds, errors, bars, color=colour, marker=marker, label=method, capsize=2, elinewidth=0.6)
        panel.set(title=model, xscale="log", yscale="log", xlabel="processor time on one core (s)")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 3)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
        panel.grid(alpha=0.3)
    axes[0, 0].set_ylabel("error in E|x|² (bars: one standard error)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(STYLES), frameon=False)
    for ending in (".png", ".pdf"):
        figure.savefig(stem.with_suffix(ending), dpi=150)


def table_row(model: str, point: Point) -> dict[str, str]:
    return {
        "model": model,
        "method": point.method,
        "setting": point.setting,
        "seconds": f"{point.run.seconds:.3f}",
        "estimate - target": f"{point.run.bias:.5f}",
        "standard error": f"{point.run.error:.5f}",
        "error": f"{point.error:.5f}",
    }


def report(studies: dict[str, list[Point]], longest: float) -> str:
    table = [table_row(model, frontier(points, method)[-1]) for model, points in studies.items() for method in STYLES]
    return (
        f"Each method's best setting in runs of about {longest:g} s, on one core of {processor()}. Richardson pays for "
        "two runs. The error is the larger of the distance from the exact E|x|² and the standard error. Tuning and "
        f"compilation are not timed.\n\n{markdown(table)}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/peers/run work-precision", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"), help="folder for work-precision.{md,csv,png,pdf}")
    parser.add_argument("--seconds", type=float, default=2.5, help="the longest run of each setting")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not arguments.seconds > 0:
        parser.error("--seconds must be positive")
    arguments.out.mkdir(parents=True, exist_ok=True)

    seeds, studies = count(arguments.seed * 1000), {}
    with tempfile.TemporaryDirectory() as folder:
        for model, mixture in models(Path(folder)).items():
            print(f"running {model}", file=sys.stderr)
            studies[model] = [
                *switching_points(mixture, arguments.seconds, seeds),
                *marginal_points(mixture, arguments.seconds, seeds),
            ]

    stem = arguments.out / "work-precision"
    write_csv(stem.with_suffix(".csv"), [table_row(model, p) for model, points in studies.items() for p in points])
    text = report(studies, arguments.seconds)
    stem.with_suffix(".md").write_text(text)
    print(text, end="")
    draw(studies, stem)
    return 0


if __name__ == "__main__":
    sys.exit(main())

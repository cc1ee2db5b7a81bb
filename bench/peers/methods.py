"""The samplers of work against precision. Each one's own tool tunes most of it, and pilots choose the rest."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from blackjax_samplers import Setting, adapt, compile_chains, compile_smc
from measure import Run, run_peer, run_program
from problems import Problem

WORDS = ("SBAOABS+MH", "SBAOABS", "SEBES")
WORD_STEPS = [2 ** (1 - k / 2) for k in range(13)]  # every problem has widths near 1 in its frame
NUTS_STEPS = (1.4, 1, 0.5, 0.25)  # times the step of window adaptation, as are those of HMC
HMC_STEPS = (1, 0.5)
HMC_LEAPFROGS = (1, 2, 3, 5, 10, 30)
SMC_LEAPFROGS = (1, 3, 10)
SMC_MOVES = (1, 3)
DISCARDED = 0.2  # of every chain, and paid for
TIME_BETWEEN_DRAWS = 0.5  # of a word, within 1 to 10 steps


@dataclass(frozen=True)
class Sampler:
    setting: str
    run: Callable[[int, int], Run]  # from a length and a seed
    shortest: int = 5  # length


@dataclass(frozen=True)
class Pilot:
    sampler: Sampler
    length: int
    run: Run

    def length_for(self, seconds: float) -> int:
        return round(self.length * seconds / self.run.seconds)

    def promise(self, goal: float, longest: float) -> tuple[float, float]:
        """The time that it would need for the goal, and its error in the longest run. Less is better. Only what lies
        beyond two standard errors counts as bias."""
        if not math.isfinite(self.run.bias + self.run.error):
            return math.inf, math.inf
        squared_bias = max(self.run.bias**2 - 4 * self.run.error**2, 0)
        variance_in_a_second = self.run.error**2 * self.run.seconds
        needed = variance_in_a_second / (goal**2 - squared_bias) if squared_bias < goal**2 else math.inf
        return min(needed, longest), squared_bias + variance_in_a_second / longest


def pilot(sampler: Sampler, seconds: float, seeds: Iterator[int]) -> Pilot:
    length = 2 * sampler.shortest
    while (run := sampler.run(length, next(seeds))).seconds < seconds * 2 / 3:
        length = math.ceil(length * min(10, seconds / run.seconds))
    return Pilot(sampler, length, run)


def split(length: int) -> tuple[int, int]:
    discarded = int(DISCARDED * length)
    return discarded, length - discarded


def switching_samplers(problem: Problem) -> dict[str, list[Sampler]]:
    rates = {key: problem.tuned[key] for key in ("refresh_rate", "rate_scale")}
    common = rates | {
        "model": str(problem.path),
        "frame": problem.tuned["placements"] if problem.aligned else [],
        "starts": problem.modes[0].tolist(),
        "squared": problem.squared,
    }

    def average(word: str, h: float, length: int, seed: int) -> Run:
        (discarded, averaged), thin = split(length), min(max(1, round(TIME_BETWEEN_DRAWS / h)), 10)
        own = {"word": word, "h": h, "thin": thin, "discarded": discarded, "averaged": averaged, "seed": seed}
        return run_program(problem.exact, "shmc_average", request=common | own)

    rest = f"λ = {rates['refresh_rate']:g}, rates times {rates['rate_scale']:g}"
    return {word: [Sampler(f"h = {h:.2g}, {rest}", partial(average, word, h)) for h in WORD_STEPS] for word in WORDS}


def blackjax_samplers(problem: Problem, seed: int) -> dict[str, list[Sampler]]:
    step, metric = adapt(problem, seed)
    hmc, nuts = (compile_chains(problem, metric, nuts=nuts) for nuts in (False, True))
    smc = compile_smc(problem, metric)

    def described(setting: Setting) -> str:
        counts = (f"{name} {count}" for name, count in zip(("leapfrogs", "moves"), setting[1:], strict=True) if count)
        return ", ".join([f"step {setting.step_size:.2g}", *counts])

    def chains(compiled: Callable[..., np.ndarray], setting: Setting) -> Sampler:
        def run(length: int, seed: int) -> Run:
            return run_peer(problem.exact, partial(compiled, setting, *split(length), seed))

        return Sampler(described(setting), run)

    def populations(setting: Setting) -> Sampler:
        def run(length: int, seed: int) -> Run:
            return run_peer(problem.exact, partial(smc, setting, length, seed))

        return Sampler(described(setting), run, shortest=3)

    return {
        "HMC": [chains(hmc, Setting(step * f, leapfrogs)) for f, leapfrogs in product(HMC_STEPS, HMC_LEAPFROGS)],
        "NUTS": [chains(nuts, Setting(step * f)) for f in NUTS_STEPS],
        "SMC": [populations(Setting(step * f, *rest)) for f, *rest in product(HMC_STEPS, SMC_LEAPFROGS, SMC_MOVES)],
    }


def tuned_methods(problem: Problem, longest: float, seeds: Iterator[int]) -> dict[str, Pilot]:
    """For each method, the most promising of its settings' pilots, which last a fifth of the longest run."""
    methods = switching_samplers(problem) | blackjax_samplers(problem, next(seeds))
    return {
        name: min((pilot(s, longest / 5, seeds) for s in samplers), key=lambda p: p.promise(problem.goal, longest))
        for name, samplers in methods.items()
    }

"""The samplers of work against precision, each tuned by its own rule for one error in E|x|²."""

import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from marginal_hmc import Chains, compile_samplers
from measure import Run, run_peer, run_program, shmc_json
from mixture import Mixture

WORDS = ("SBAOABS", "SBAOABS+MH", "SEBES")
HMC_LENGTHS = (1, 2, 3, 5, 10, 30)  # mean numbers of leapfrog steps
DISCARDED = 0.2  # of every chain, and paid for
PILOT_SECONDS = 0.25

# From the length of each chain, and a seed.
Sampler = Callable[[int, int], Run]


@dataclass(frozen=True)
class Method:
    name: str
    setting: str
    run: Sampler


@dataclass(frozen=True)
class Pilot:
    steps: int
    run: Run

    def seconds_for(self, error: float) -> float:
        return self.run.seconds * (self.run.error / error) ** 2


def pilot(sampler: Sampler, seeds: Iterator[int]) -> Pilot:
    steps = 20
    while (run := sampler(steps, next(seeds))).seconds < PILOT_SECONDS / 2:
        steps = math.ceil(steps * min(10, PILOT_SECONDS / run.seconds))
    return Pilot(steps, run)


def split(steps: int) -> tuple[int, int]:
    discarded = int(DISCARDED * steps)
    return discarded, steps - discarded


def switching_methods(mixture: Mixture, goal: float) -> Iterator[Method]:
    """`shmc sample` chooses the refreshment and the scale of the rates, and `shmc bias --tolerance` the step."""
    with tempfile.TemporaryDirectory() as folder:
        tuned = shmc_json("sample", mixture, frame="original", draws=100, no_plots=True, out=folder)
    words = tuned["settings"]["flags"].split()
    refresh, scale = (words[words.index(flag) + 1] for flag in ("--refresh-rate", "--rate-scale"))

    def average(word: str, h: float, steps: int, seed: int) -> Run:
        return run_program("shmc_average", mixture, mixture.path, word, h, refresh, scale, *split(steps), seed)

    for word in WORDS:
        study = shmc_json(
            "bias", mixture, frame="original", scheme=word, tolerance=goal, refresh_rate=refresh, rate_scale=scale
        )
        if study["cheapest_run"] is None:
            raise SystemExit(f"shmc bias recommends no run of {word} on {mixture.path.name}: {study['warnings']}")
        h = study["cheapest_run"]["h"]
        yield Method(word, f"h = {h}, λ = {refresh}, rates times {scale}", partial(average, word, h))


def marginal_methods(mixture: Mixture, goal: float, seeds: Iterator[int]) -> Iterator[Method]:
    """Window adaptation chooses the step and the mass matrix, and a pilot of each length the quickest HMC."""

    def average(chains: Chains, steps: int, seed: int) -> Run:
        return run_peer(mixture, lambda: chains(*split(steps), seed))

    nuts, hmc = compile_samplers(mixture, next(seeds))
    length = min(HMC_LENGTHS, key=lambda length: pilot(partial(average, hmc(length)), seeds).seconds_for(goal))
    yield Method("HMC", f"{length} leapfrog steps", partial(average, hmc(length)))
    yield Method("NUTS", "adapted", partial(average, nuts))

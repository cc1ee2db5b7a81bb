"""A method's error against its processor time, from repeated runs at several lengths."""

import numpy as np
from measure import Run

RESAMPLES = 2000


def resampled(runs: list[Run], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The mean time and the root-mean-square error: first of the runs themselves, then of bootstrap samples.

    A run's chains are independent, so its variance is known far better than the scatter of a few runs would give it.
    The squared bias is that of the runs' mean, less its own variance. If a run diverged, the errors are infinite.
    """
    choices = np.vstack([np.arange(len(runs)), rng.integers(len(runs), size=(RESAMPLES, len(runs)))])
    biases, errors, seconds = np.array([(run.bias, run.error, run.seconds) for run in runs]).T[:, choices]
    if not np.isfinite(biases[0] + errors[0]).all():
        return seconds.mean(1), np.full(len(choices), np.inf)
    variance = (errors**2).mean(1)
    squared_bias = np.maximum(biases.mean(1) ** 2 - variance / len(runs), 0)
    return seconds.mean(1), np.sqrt(variance + squared_bias)


def seconds_to_reach(goal: float, seconds: np.ndarray, errors: np.ndarray) -> float:
    """From when on the curve stays within the goal; infinite if it ends above. Between two lengths it is taken to be
    straight in logarithms. It is never extended, so a goal met by the shortest run takes that run's time."""
    above = np.flatnonzero(errors > goal)
    first = above[-1] + 1 if above.size else 0
    if first == len(errors):
        return np.inf
    if first == 0 or np.isinf(errors[first - 1]):
        return float(seconds[first])
    pair = [first, first - 1]
    return float(np.exp(np.interp(np.log(goal), np.log(errors[pair]), np.log(seconds[pair]))))

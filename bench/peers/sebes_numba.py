"""SEBES in Numba, specialised to two regimes in the plane with density rates. The law is exact.

Each trajectory keeps the times left to its next refreshment and to its next proposed switch, so a step draws variates
only for the events in it. The state stays in registers. Variates are NumPy's ziggurats on its fastest generator.
"""

from collections.abc import Callable

import numpy as np
from mixture import Mixture
from numba import njit


def compile_sebes(mixture: Mixture) -> Callable[[float, int, int, int], np.ndarray]:
    """Gives a function from (h, steps, trajectories, seed) to |x|² at the end of each trajectory."""
    # Numba compiles captured values in as constants.
    means, precisions = mixture.means, mixture.precisions
    start_x, start_y = mixture.start_position
    start_regime = mixture.start_regime
    cos, sin = np.cos(mixture.refreshment_angle), np.sin(mixture.refreshment_angle)
    refreshment_gap = 1 / mixture.refreshment_rate
    proposal_gap = 1 / mixture.weights.max()
    log_slack = np.log(mixture.weights.max() / mixture.weights)

    @njit(inline="always")
    def gradient(x: float, y: float, regime: int) -> tuple[float, float]:
        a, b, p = x - means[regime, 0], y - means[regime, 1], precisions
        return p[regime, 0, 0] * a + p[regime, 0, 1] * b, p[regime, 0, 1] * a + p[regime, 1, 1] * b

    @njit(fastmath={"contract"})
    def ensemble(rng: np.random.Generator, h: float, steps: int, trajectories: int) -> np.ndarray:
        squared_norms = np.empty(trajectories)
        for n in range(trajectories):
            x, y, u, v, regime = start_x, start_y, 0.0, 0.0, start_regime
            to_refreshment = rng.standard_exponential() * refreshment_gap
            to_proposal = rng.standard_exponential() * proposal_gap + h / 2
            for _ in range(steps):
                # S, by thinning. The halves of consecutive steps are one, and the last half cannot move x.
                to_proposal -= h
                while to_proposal < 0:
                    other = regime ^ 1
                    gx, gy = gradient(x, y, other)
                    energy = (gx * (x - means[other, 0]) + gy * (y - means[other, 1])) / 2
                    regime ^= rng.standard_exponential() > energy + log_slack[other]
                    to_proposal += rng.standard_exponential() * proposal_gap
                for half in range(2):
                    # E: fly straight, then correct for each refreshment, which came -to_refreshment before the end.
                    x, y = x + h / 2 * u, y + h / 2 * v
                    to_refreshment -= h / 2
                    while to_refreshment < 0:
                        du = (cos - 1) * u + sin * rng.standard_normal()
                        dv = (cos - 1) * v + sin * rng.standard_normal()
                        x, y, u, v = x - to_refreshment * du, y - to_refreshment * dv, u + du, v + dv
                        to_refreshment += rng.standard_exponential() * refreshment_gap
                    if half == 0:  # B
                        gx, gy = gradient(x, y, regime)
                        u, v = u - h * gx, v - h * gy
            squared_norms[n] = x * x + y * y
        return squared_norms

    def sebes(h: float, steps: int, trajectories: int, seed: int) -> np.ndarray:
        return ensemble(np.random.Generator(np.random.SFC64(seed)), h, steps, trajectories)

    return sebes

"""SEBES in JAX, specialised to two regimes in the plane with density rates. The law is exact.

A loop over refreshments would make every lane wait for the busiest in every flight. So lanes keep their own time: a
round takes a lane through at most one refreshment and at most one end of a step, λh + exp(-λh) rounds a step.
Of JAX's generators, Philox is the fastest on a CPU.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from mixture import Mixture

LANES = 2048


class Lanes(NamedTuple):
    x: jax.Array
    y: jax.Array
    u: jax.Array
    v: jax.Array
    regime: jax.Array  # true for the second
    now: jax.Array  # from the start of the lane's current step, as is `refresh_at`
    refresh_at: jax.Array
    steps_left: jax.Array


def compile_sebes(mixture: Mixture) -> Callable[[float, int, int, int], np.ndarray]:
    """Gives a function from (h, steps, trajectories, seed) to |x|² at the end of each trajectory."""
    means, precisions = mixture.means, mixture.precisions
    cos, sin = np.cos(mixture.refreshment_angle), np.sin(mixture.refreshment_angle)

    def gradient(x: jax.Array, y: jax.Array, regime: int) -> tuple[jax.Array, jax.Array]:
        a, b, p = x - means[regime, 0], y - means[regime, 1], precisions[regime]
        return p[0, 0] * a + p[0, 1] * b, p[0, 1] * a + p[1, 1] * b

    def density(x: jax.Array, y: jax.Array, regime: int) -> jax.Array:
        gx, gy = gradient(x, y, regime)
        return mixture.weights[regime] * jnp.exp(-(gx * (x - means[regime, 0]) + gy * (y - means[regime, 1])) / 2)

    def switches(lanes: Lanes, t: float, uniform: jax.Array) -> jax.Array:
        first, second = density(lanes.x, lanes.y, 0), density(lanes.x, lanes.y, 1)
        total = first + second
        return uniform * total < jnp.where(lanes.regime, first, second) * (1 - jnp.exp(-t * total))

    def fly(lanes: Lanes, until: jax.Array, h: float) -> Lanes:
        """Free flight, with the kick if it passes the middle of the step."""
        x, y = lanes.x + (h / 2 - lanes.now) * lanes.u, lanes.y + (h / 2 - lanes.now) * lanes.v
        gx, gy = (jnp.where(lanes.regime, b, a) for a, b in zip(gradient(x, y, 0), gradient(x, y, 1), strict=True))
        kick = jnp.where((lanes.now < h / 2) & (until >= h / 2), h, 0)
        u, v = lanes.u - kick * gx, lanes.v - kick * gy
        return lanes._replace(x=x + (until - h / 2) * u, y=y + (until - h / 2) * v, u=u, v=v, now=until)

    def waiting_time(uniform: jax.Array) -> jax.Array:
        return -jnp.log(1 - uniform) / mixture.refreshment_rate

    def advance(lanes: Lanes, key: jax.Array, h: float) -> Lanes:
        normal_key, uniform_key = jax.random.split(key)
        normals, uniforms = jax.random.normal(normal_key, (2, LANES)), jax.random.uniform(uniform_key, (2, LANES))
        running = lanes.steps_left > 0
        refreshes = running & (lanes.refresh_at < h)
        lanes = fly(lanes, jnp.where(refreshes, lanes.refresh_at, lanes.now), h)
        lanes = lanes._replace(
            u=jnp.where(refreshes, cos * lanes.u + sin * normals[0], lanes.u),
            v=jnp.where(refreshes, cos * lanes.v + sin * normals[1], lanes.v),
            refresh_at=lanes.refresh_at + jnp.where(refreshes, waiting_time(uniforms[0]), 0),
        )
        ends = running & (lanes.refresh_at >= h)
        lanes = fly(lanes, jnp.where(ends, h, lanes.now), h)
        return lanes._replace(
            regime=lanes.regime ^ (ends & switches(lanes, h, uniforms[1])),  # the S halves of two steps as one
            now=lanes.now - h * ends,
            refresh_at=lanes.refresh_at - h * ends,
            steps_left=lanes.steps_left - ends,
        )

    @jax.jit
    def block(key: jax.Array, h: float, steps: int) -> jax.Array:
        key, start_key = jax.random.split(key)
        zero, uniforms = jnp.zeros(LANES), jax.random.uniform(start_key, (2, LANES))
        x, y = (zero + coordinate for coordinate in mixture.start_position)
        regime = jnp.full(LANES, mixture.start_regime == 1)
        lanes = Lanes(x, y, zero, zero, regime, zero, waiting_time(uniforms[0]), jnp.full(LANES, steps))
        lanes = lanes._replace(regime=regime ^ switches(lanes, h / 2, uniforms[1]))
        _, lanes = jax.lax.while_loop(
            lambda state: state[1].steps_left.any(),
            lambda state: (state[0] + 1, advance(state[1], jax.random.fold_in(key, state[0]), h)),
            (0, lanes),
        )
        return lanes.x**2 + lanes.y**2

    def sebes(h: float, steps: int, trajectories: int, seed: int) -> np.ndarray:
        keys = jax.random.split(jax.random.key(seed, impl="philox4x32"), trajectories // LANES)
        return np.concatenate([block(key, h, steps) for key in keys])

    return sebes

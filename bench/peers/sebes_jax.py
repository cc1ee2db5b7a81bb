"""SEBES in JAX, compiled for one small model with Gibbs or density rates. The law is exact.

A loop over refreshments would make every lane wait for the busiest in every flight. So lanes keep their own time: a
round takes a lane through at most one refreshment and at most one end of a step, λh + exp(-λh) rounds a step. It takes
the forces and the densities once each. Of JAX's generators, Philox is the fastest on a CPU.
"""

from collections.abc import Callable
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from potentials import Model

LANES = 2048

Coordinates = list[jax.Array]  # an array of lanes for each
Variates = tuple[jax.Array, jax.Array]  # a round's normals and uniforms


class Lanes(NamedTuple):
    x: Coordinates
    v: Coordinates
    regime: jax.Array
    now: jax.Array  # from the start of the lane's current step, as is `refresh_at`
    refresh_at: jax.Array
    steps_left: jax.Array


def moved(x: Coordinates, t: jax.Array, v: Coordinates) -> Coordinates:
    return [start + t * slope for start, slope in zip(x, v, strict=True)]


def gradient(model: Model, x: Coordinates, regime: jax.Array) -> Coordinates:
    slopes = [jax.vmap(jax.grad(energy))(x) for energy in model.energies]
    return [jax.lax.select_n(regime, *by_regime) for by_regime in zip(*slopes, strict=True)]


def switched(model: Model, x: Coordinates, regime: jax.Array, t: float, uniform: jax.Array) -> jax.Array:
    """Both families redraw the regime from its law given x: at the rate 1, or at that of the whole density."""
    logs = [np.log(weight) - energy(x) for weight, energy in zip(model.weights, model.energies, strict=True)]
    shift = {"gibbs": reduce(jnp.maximum, logs), "density": 0}[model.rates]
    *partial_sums, total = accumulate(jnp.exp(log - shift) for log in logs)
    chance = 1 - jnp.exp(-t * (total if model.rates == "density" else 1))
    redrawn = sum((uniform * total >= chance * part).astype(regime.dtype) for part in partial_sums)
    return jnp.where(uniform < chance, redrawn, regime)


def waiting_time(model: Model, uniform: jax.Array) -> jax.Array:
    return -jnp.log(1 - uniform) / model.refreshment_rate


def draw(dimension: int, key: jax.Array) -> Variates:
    normal_key, uniform_key = jax.random.split(key)
    return jax.random.normal(normal_key, (dimension, LANES)), jax.random.uniform(uniform_key, (2, LANES))


def advance(model: Model, lanes: Lanes, variates: Variates, h: float) -> Lanes:
    x, v, regime, now, refresh_at, steps_left = lanes
    cos, sin = np.cos(model.refreshment_angle), np.sin(model.refreshment_angle)
    normals, uniforms = variates

    refreshes = (steps_left > 0) & (refresh_at < h)
    next_refresh = refresh_at + jnp.where(refreshes, waiting_time(model, uniforms[0]), 0)
    ends = (steps_left > 0) & (next_refresh >= h)
    pause = jnp.where(refreshes, refresh_at, now)
    until = jnp.where(ends, h, pause)

    def refreshed(v: Coordinates) -> Coordinates:
        return [jnp.where(refreshes, cos * old + sin * normals[k], old) for k, old in enumerate(v)]

    # The kick is at the middle of the step, which this round may pass before its pause or after it.
    turn = jnp.minimum(pause, h / 2)
    slope = gradient(model, moved(moved(x, turn - now, v), h / 2 - turn, refreshed(v)), regime)

    def fly(x: Coordinates, v: Coordinates, start: jax.Array, end: jax.Array) -> tuple[Coordinates, Coordinates]:
        kicked = moved(v, jnp.where((start < h / 2) & (end >= h / 2), -h, 0), slope)
        return moved(moved(x, h / 2 - start, v), end - h / 2, kicked), kicked

    x, v = fly(x, v, now, pause)
    x, v = fly(x, refreshed(v), pause, until)
    regime = jnp.where(ends, switched(model, x, regime, h, uniforms[1]), regime)  # the S halves of two steps as one
    return Lanes(x, v, regime, until - h * ends, next_refresh - h * ends, steps_left - ends)


def compile_sebes(model: Model) -> Callable[[float, int, int, int], np.ndarray]:
    """Gives a function from (h, steps, trajectories, seed) to |x|² at the end of each trajectory."""

    @jax.jit
    def block(key: jax.Array, h: float, steps: int) -> jax.Array:
        key, start_key = jax.random.split(key)
        zero, uniforms = jnp.zeros(LANES), jax.random.uniform(start_key, (2, LANES))
        x = [zero + coordinate for coordinate in model.start_position]
        regime = switched(model, x, jnp.full(LANES, model.start_regime, jnp.int32), h / 2, uniforms[1])
        lanes = Lanes(x, [zero] * len(x), regime, zero, waiting_time(model, uniforms[0]), jnp.full(LANES, steps))

        # A round draws for the next one. Otherwise XLA fuses a copy of the generator into each use of a variate.
        def one_round(state: tuple[int, Lanes, Variates]) -> tuple[int, Lanes, Variates]:
            count, lanes, variates = state
            return count + 1, advance(model, lanes, variates, h), draw(len(x), jax.random.fold_in(key, count))

        first = (1, lanes, draw(len(x), jax.random.fold_in(key, 0)))
        _, lanes, _ = jax.lax.while_loop(lambda state: state[1].steps_left.any(), one_round, first)
        return (jnp.array(lanes.x) ** 2).sum(0)

    def sebes(h: float, steps: int, trajectories: int, seed: int) -> np.ndarray:
        keys = jax.random.split(jax.random.key(seed, impl="philox4x32"), trajectories // LANES)
        return np.concatenate([block(key, h, steps) for key in keys])

    return sebes

"""BlackJAX's NUTS, HMC and tempered SMC, on a problem's y with the regime summed out."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import blackjax
import jax
import jax.numpy as jnp
import numpy as np
from problems import Density, Problem

CHAINS = 64
ADAPTATION_STEPS = 1000
PARTICLES = 1024
MAX_TEMPERATURES = 200


class Setting(NamedTuple):
    """What can change without recompiling."""

    step_size: float
    leapfrogs: int = 0  # on average
    moves: int = 0  # of each particle at each temperature


def philox(seed: int) -> jax.Array:
    return jax.random.key(seed, impl="philox4x32")


def adapt(problem: Problem, seed: int) -> tuple[float, jax.Array]:
    """The step size and the diagonal of the inverse mass matrix, by window adaptation."""
    adaptation = blackjax.window_adaptation(blackjax.nuts, problem.log_density)
    (_, tuned), _ = adaptation.run(jax.random.key(seed), jnp.asarray(problem.modes[0][0]), ADAPTATION_STEPS)
    return float(tuned["step_size"]), tuned["inverse_mass_matrix"]


def random_length(shared_key: jax.Array, setting: Setting) -> jax.Array:
    """A random length avoids resonance. All chains take the same, so that none waits for another."""
    return jax.random.randint(shared_key, (), 1, 2 * setting.leapfrogs)


def compile_chains(problem: Problem, metric: jax.Array, *, nuts: bool) -> Callable[..., np.ndarray]:
    """From (setting, iterations to discard, iterations to average, seed) to the mean along each of the chains, which
    run side by side under vmap."""

    def step(key: jax.Array, state: object, shared_key: jax.Array, setting: Setting) -> tuple[object, jax.Array]:
        common = (problem.log_density, setting.step_size, metric)
        kernel = blackjax.nuts(*common) if nuts else blackjax.hmc(*common, random_length(shared_key, setting))
        step_key, regime_key = jax.random.split(key) if problem.aligned else (key, key)
        after, _ = kernel.step(step_key, state)
        return after, problem.observe(regime_key, after.position)

    @jax.jit
    def run(setting: Setting, discarded: int, averaged: int, seed: int) -> jax.Array:
        def iterate(i: int, carry: tuple[object, jax.Array]) -> tuple[object, jax.Array]:
            keys = jax.random.split(jax.random.fold_in(philox(seed), i), CHAINS + 1)
            states, values = jax.vmap(step, in_axes=(0, 0, None, None))(keys[1:], carry[0], keys[0], setting)
            return states, carry[1] + (i >= discarded) * values

        centres = problem.modes[0]
        starts = jax.vmap(blackjax.hmc.init, (0, None))(centres[np.arange(CHAINS) % len(centres)], problem.log_density)
        return jax.lax.fori_loop(0, discarded + averaged, iterate, (starts, jnp.zeros(CHAINS)))[1] / averaged

    run(Setting(0.1, 1), 0, 1, 0).block_until_ready()
    return run


def compile_smc(problem: Problem, metric: jax.Array) -> Callable[[Setting, int, int], np.ndarray]:
    """From (setting, populations, seed) to the estimate of each independent population. The reference is the normal
    law with the mean and covariance of the modes, taken with equal masses."""
    centres, factors = problem.modes
    mean = centres.mean(0)
    covariance = (factors @ factors.transpose(0, 2, 1)).mean(0) + (centres - mean).T @ (centres - mean) / len(centres)
    factor = np.linalg.cholesky(covariance)
    whitening = np.linalg.inv(factor)

    def log_reference(y: jax.Array) -> jax.Array:
        z = y if problem.aligned else whitening @ (y - mean)
        return -(z**2).sum() / 2

    def move(setting: Setting, shared_key: jax.Array, key: jax.Array, state: object, density: Density) -> object:
        def once(i: int, state: object) -> object:
            length = random_length(jax.random.fold_in(shared_key, i), setting)
            return blackjax.hmc(density, setting.step_size, metric, length).step(jax.random.fold_in(key, i), state)[0]

        return jax.lax.fori_loop(0, setting.moves, once, state), None

    @jax.jit
    def population(setting: Setting, index: int, seed: int) -> jax.Array:
        start_key, stage_key, regime_key = jax.random.split(jax.random.fold_in(philox(seed), index), 3)

        def stage(carry: tuple[int, object]) -> tuple[int, object]:
            count, state = carry
            shared_key, key = jax.random.split(jax.random.fold_in(stage_key, count))
            # BlackJAX moves before it reweights, and the first particles are exact draws, which need no moving.
            mover = partial(move, setting._replace(moves=setting.moves * (count > 0)), shared_key)
            smc = blackjax.adaptive_tempered_smc(
                log_reference,
                lambda y: problem.log_density(y) - log_reference(y),
                mover,
                blackjax.hmc.init,
                mcmc_parameters={},
                resampling_fn=blackjax.smc.resampling.systematic,
                target_ess=0.5,
                num_mcmc_steps=1,
            )
            return count + 1, smc.step(key, state)[0]

        def unfinished(carry: tuple[int, Any]) -> jax.Array:
            return (carry[1].tempering_param < 1 - 1e-12) & (carry[0] < MAX_TEMPERATURES)

        particles = mean + jax.random.normal(start_key, (PARTICLES, len(mean))) @ factor.T
        count, state = jax.lax.while_loop(unfinished, stage, (0, blackjax.adaptive_tempered_smc.init(particles)))
        values = jax.vmap(problem.observe)(jax.random.split(regime_key, PARTICLES), state.particles)
        return jnp.where(count < MAX_TEMPERATURES, state.weights @ values, jnp.nan)

    population(Setting(0.1, 1, 1), 0, 0).block_until_ready()
    return lambda setting, populations, seed: np.array([population(setting, n, seed) for n in range(populations)])

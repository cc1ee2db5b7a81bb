"""BlackJAX's NUTS and HMC on the marginal mixture, as chains that run side by side under vmap."""

from collections.abc import Callable
from functools import partial

import blackjax
import jax
import jax.numpy as jnp
import numpy as np
from mixture import Mixture

CHAINS = 64
ADAPTATION_STEPS = 1000

# From (iterations to discard, iterations to average, seed) to each chain's mean of |x|².
Chains = Callable[[int, int, int], np.ndarray]
LogDensity = Callable[[jax.Array], jax.Array]


def marginal_log_density(mixture: Mixture) -> LogDensity:
    """With the gradient written out, one product with the precisions serves both it and the density."""
    means, precisions, log_weights = mixture.means, mixture.precisions, np.log(mixture.weights)

    def with_gradient(x: jax.Array) -> tuple[jax.Array, jax.Array]:
        forces = np.einsum("kij,kj->ki", precisions, means) - jnp.matmul(precisions, x)
        logs = log_weights + ((x - means) * forces).sum(1) / 2
        densities = jnp.exp(logs - logs.max())
        return logs.max() + jnp.log(densities.sum()), densities @ forces / densities.sum()

    def derivative(primals: tuple[jax.Array], tangents: tuple[jax.Array]) -> tuple[jax.Array, jax.Array]:
        value, gradient = with_gradient(*primals)
        return value, gradient @ tangents[0]

    log_density = jax.custom_jvp(lambda x: with_gradient(x)[0])
    log_density.defjvp(derivative)
    return log_density


def compile_chains(step: Callable[..., tuple[object, object]], start: object) -> Callable[..., np.ndarray]:
    """`step` takes a chain's key and state, a key that all chains share, and a setting that needs no recompiling."""

    @jax.jit
    def run(setting: int, discarded: int, averaged: int, seed: int) -> jax.Array:
        def iterate(i: int, carry: tuple[object, jax.Array]) -> tuple[object, jax.Array]:
            keys = jax.random.split(jax.random.fold_in(jax.random.key(seed, impl="philox4x32"), i), CHAINS + 1)
            states, _ = jax.vmap(step, in_axes=(0, 0, None, None))(keys[1:], carry[0], keys[0], setting)
            return states, carry[1] + (i >= discarded) * (states.position**2).sum(1)

        starts = jax.tree.map(lambda leaf: jnp.broadcast_to(leaf, (CHAINS, *leaf.shape)), start)
        return jax.lax.fori_loop(0, discarded + averaged, iterate, (starts, jnp.zeros(CHAINS)))[1] / averaged

    run(1, 0, 1, 0).block_until_ready()
    return run


def compile_samplers(mixture: Mixture, seed: int) -> tuple[Chains, Callable[[int], Chains]]:
    """NUTS, and HMC by its mean number of leapfrog steps. Both are tuned by one window adaptation, which is untimed."""
    log_density, position = marginal_log_density(mixture), jnp.asarray(mixture.start_position)
    adaptation = blackjax.window_adaptation(blackjax.nuts, log_density)
    (_, tuned), _ = adaptation.run(jax.random.key(seed), position, ADAPTATION_STEPS)

    def nuts_step(key: jax.Array, state: object, *_: object) -> tuple[object, object]:
        return blackjax.nuts(log_density, **tuned).step(key, state)

    def hmc_step(key: jax.Array, state: object, shared_key: jax.Array, mean_length: int) -> tuple[object, object]:
        # A random length avoids resonance. All chains take the same, so that none waits for another.
        length = jax.random.randint(shared_key, (), 1, 2 * mean_length)
        return blackjax.hmc(log_density, num_integration_steps=length, **tuned).step(key, state)

    start = blackjax.hmc.init(position, log_density)
    nuts, hmc = compile_chains(nuts_step, start), compile_chains(hmc_step, start)
    return partial(nuts, 0), lambda mean_length: partial(hmc, mean_length)

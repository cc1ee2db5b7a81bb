"""BlackJAX's samplers. Its release 1.1.1 had a MALA that drew from the wrong law."""

import blackjax
import jax
import numpy as np
import pytest
from blackjax.mcmc import integrators

import shmc


def kernel_of(make_sampler):
    def kernel(target, x, h, steps, seed):
        sampler = make_sampler(target.log_density, h, np.ones(target.dimension))

        def chain(start, key):
            step = lambda i, state: sampler.step(jax.random.fold_in(key, i), state)[0]  # noqa: E731
            return jax.lax.fori_loop(0, steps, step, sampler.init(start)).position

        return jax.jit(jax.vmap(chain))(x, jax.random.split(jax.random.PRNGKey(seed), len(x)))

    return kernel


def test_mala():
    report = shmc.check_kernel(kernel_of(lambda log_density, h, _: blackjax.mala(log_density, h)))
    assert report.failed if blackjax.__version__ == "1.1.1" else report.passed, str(report)


def test_hmc():
    shmc.check_kernel(kernel_of(lambda *arguments: blackjax.hmc(*arguments, num_integration_steps=3))).assert_passed()


def test_nuts():
    shmc.check_kernel(kernel_of(blackjax.nuts)).assert_passed()


@pytest.mark.parametrize("integrator", [integrators.velocity_verlet, integrators.mclachlan, integrators.yoshida])
def test_without_adjustment_the_order_is_2(integrator):
    def kernel(target, x, h, steps, seed):
        advance = integrator(target.log_density, lambda v: v @ v / 2)

        def chain(start, key):
            def step(i, state):
                noise = jax.random.normal(jax.random.fold_in(key, i + 1), start.shape)
                return advance(state._replace(momentum=np.exp(-h) * state.momentum + np.sqrt(-np.expm1(-2 * h)) * noise), h)

            velocity = jax.random.normal(jax.random.fold_in(key, 0), start.shape)
            return jax.lax.fori_loop(0, steps, step, integrators.new_integrator_state(target.log_density, start, velocity)).position

        return jax.jit(jax.vmap(chain))(x, jax.random.split(jax.random.PRNGKey(seed), len(x)))

    shmc.check_kernel(kernel, order=2).assert_passed()

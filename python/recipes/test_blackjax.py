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
            def step(i, state):
                return sampler.step(jax.random.fold_in(key, i), state)[0]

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


@pytest.mark.parametrize("name", ["velocity_verlet", "mclachlan", "yoshida"])
def test_without_adjustment_the_order_is_2(name):
    def kernel(target, x, h, steps, seed):
        advance = getattr(integrators, name)(target.log_density, lambda v: v @ v / 2)

        def chain(start, key):
            def step(i, state):
                noise = jax.random.normal(jax.random.fold_in(key, i), start.shape)
                velocity = np.exp(-h) * state.momentum + np.sqrt(1 - np.exp(-2 * h)) * noise
                return advance(state._replace(momentum=velocity), h)

            velocity = jax.random.normal(jax.random.fold_in(key, steps), start.shape)
            state = integrators.new_integrator_state(target.log_density, start, velocity)
            return jax.lax.fori_loop(0, steps, step, state).position

        return jax.jit(jax.vmap(chain))(x, jax.random.split(jax.random.PRNGKey(seed), len(x)))

    report = shmc.check_kernel(kernel, order=2)
    report.assert_passed()
    if name == "velocity_verlet":  # the others have too little bias to measure
        assert 1 < report.verdicts[-1].estimate < 3


@pytest.mark.parametrize("terrain", ["skewed", "heavy", "steep"])
def test_jax_finds_the_targets_own_gradient(terrain):
    target, x = shmc.Target(terrain, 3, 2), np.linspace(-2, 2, 12).reshape(4, 3)
    for regime in (None, 1):
        by_jax = jax.jit(jax.vmap(jax.grad(target.log_density), (0, None)))(x, regime)
        np.testing.assert_allclose(by_jax, target.gradient(x, regime), atol=1e-3)  # in single precision
        np.testing.assert_allclose(by_jax, jax.jit(target.gradient)(x, regime), atol=1e-3)

"""emcee's moves, one ensemble at a time."""

import emcee
import numpy as np

import shmc


def check(move):
    def kernel(target, x, h, steps, seed):
        sampler = emcee.EnsembleSampler(x.shape[1], target.dimension, target.log_density, moves=move, vectorize=True)
        sampler.random_state = np.random.RandomState(seed).get_state()
        return np.array([sampler.run_mcmc(start, steps, store=False).coords for start in x])

    return shmc.check_kernel(kernel, walkers=12, samples=300, targets=[shmc.Target("skewed", 3, 2)])


def test_the_stretch_move_is_exact():
    check(emcee.moves.StretchMove()).assert_passed()


def test_the_snooker_move_is_not():
    assert check(emcee.moves.DESnookerMove()).failed


def test_a_plain_run_shows_the_snooker_moves_fault_too():
    sampler = emcee.EnsembleSampler(12, 3, lambda x: -x @ x / 2, moves=emcee.moves.DESnookerMove())
    sampler.random_state = np.random.RandomState(1).get_state()
    sampler.run_mcmc(np.random.default_rng(1).standard_normal((12, 3)), 10_000)
    assert sampler.get_chain().var() < 0.9  # it is 0.81 ± 0.01, where the target's is 1

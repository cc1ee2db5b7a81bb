"""emcee's stretch move, one ensemble at a time."""

import emcee
import numpy as np

import shmc


def stretch(target, x, h, steps, seed):
    sampler = emcee.EnsembleSampler(x.shape[1], target.dimension, target.log_density, vectorize=True)
    sampler.random_state = np.random.RandomState(seed).get_state()
    return np.array([sampler.run_mcmc(start, steps, store=False).coords for start in x])


def test_the_stretch_move_is_exact():
    shmc.check_kernel(stretch, walkers=12, samples=300, targets=[shmc.Target("skewed", 3, 2)]).assert_passed()

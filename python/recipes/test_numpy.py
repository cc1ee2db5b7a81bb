"""A sampler written by hand in NumPy: MALA, for all chains at once."""

import numpy as np

import shmc


def mala(target, x, h, steps, seed):
    rng = np.random.default_rng(seed)
    for _ in range(steps):
        noise = rng.standard_normal(x.shape)
        y = x + h * h / 2 * target.gradient(x) + h * noise
        back = (x - y - h * h / 2 * target.gradient(y)) / h
        log_ratio = target.log_density(y) - target.log_density(x) + (noise**2 - back**2).sum(axis=1) / 2
        x = np.where((np.log(rng.random(len(x))) < log_ratio)[:, None], y, x)
    return x


def test_mala_is_exact():
    shmc.check_kernel(mala).assert_passed()

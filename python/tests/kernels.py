"""Kernels as users write them, each with the faults that can be planted in it."""

import numpy as np


def accepted(rng, x, y, log_ratio):
    return np.where((np.log(rng.random(log_ratio.shape)) < log_ratio)[..., None], y, x)


def random_walk(temperature=1.0, shared_noise=False, moves=slice(None)):
    def kernel(target, x, h, steps, seed):
        rng = np.random.default_rng(seed)
        here = target.log_density(x)
        for _ in range(steps):
            y = x.copy()
            y[..., moves] += h * rng.standard_normal(x.shape[-1:] if shared_noise else x.shape)[..., moves]
            there = target.log_density(y)
            accept = np.log(rng.random(None if shared_noise else here.shape)) < (there - here) / temperature
            x, here = np.where(accept[..., None], y, x), np.where(accept, there, here)
        return x

    return kernel


def mala(proposal_ratio=True):
    def kernel(target, x, h, steps, seed):
        rng = np.random.default_rng(seed)
        for _ in range(steps):
            noise = rng.standard_normal(x.shape)
            y = x + h * h / 2 * target.gradient(x) + h * noise
            back = (x - y - h * h / 2 * target.gradient(y)) / h
            correction = proposal_ratio * (noise**2 - back**2).sum(-1) / 2
            x = accepted(rng, x, y, target.log_density(y) - target.log_density(x) + correction)
        return x

    return kernel


def partial_hmc(flip=True):
    def kernel(target, x, h, steps, seed):
        rng = np.random.default_rng(seed)
        v = rng.standard_normal(x.shape)
        for _ in range(steps):
            v = 0.8 * v + 0.6 * rng.standard_normal(x.shape)
            w = v + h / 2 * target.gradient(x)
            y = x + h * w
            w += h / 2 * target.gradient(y)
            log_ratio = target.log_density(y) - target.log_density(x) + (v**2 - w**2).sum(-1) / 2
            accept = (np.log(rng.random(len(x))) < log_ratio)[:, None]
            x, v = np.where(accept, y, x), np.where(accept, w, -v if flip else v)
        return x

    return kernel


def splitting(word, temperature=1.0):
    """A is the drift, B the kick and O the thermostat. The occurrences of a letter share h."""

    def kernel(target, x, h, steps, seed):
        rng = np.random.default_rng(seed)
        v, force = rng.standard_normal(x.shape), None
        for letter in word * steps:
            t = h / word.count(letter)
            if letter == "A":
                x, force = x + t * v, None
            elif letter == "B":
                force = target.gradient(x) if force is None else force
                v += t * force
            else:
                v = np.exp(-t) * v + np.sqrt(-temperature * np.expm1(-2 * t)) * rng.standard_normal(x.shape)
        return x

    return kernel


def triple_jump(target, x, h, steps, seed):
    """Three Verlet steps that make one of order 4, after a thermostat."""
    rng = np.random.default_rng(seed)
    outer = 1 / (2 - 2 ** (1 / 3))
    v, force = rng.standard_normal(x.shape), target.gradient(x)
    for _ in range(steps):
        v = np.exp(-h) * v + np.sqrt(-np.expm1(-2 * h)) * rng.standard_normal(x.shape)
        for t in h * np.array([outer, 1 - 2 * outer, outer]):
            v += t / 2 * force
            x = x + t * v
            force = target.gradient(x)
            v += t / 2 * force
    return x


def euler_langevin(target, x, h, steps, seed):
    rng = np.random.default_rng(seed)
    for _ in range(steps):
        x = x + h * target.gradient(x) + np.sqrt(2 * h) * rng.standard_normal(x.shape)
    return x


def stretch(extra_power=0, all_at_once=False):
    """Goodman and Weare's move, by halves of the ensemble."""

    def kernel(target, x, h, steps, seed):
        rng = np.random.default_rng(seed)
        samples, walkers, d = x.shape
        halves = [slice(walkers // 2), slice(walkers // 2, None)]
        for _ in range(steps):
            before = x.copy() if all_at_once else x
            for moving, resting in (halves, halves[::-1]):
                own, others = x[:, moving], before[:, resting]
                picks = rng.integers(others.shape[1], size=own.shape[:2])
                partners = others[np.arange(samples)[:, None], picks]
                z = (1 + rng.random(picks.shape)) ** 2 / 2
                y = partners + z[..., None] * (own - partners)
                log_ratio = (d - 1 + extra_power) * np.log(z) + target.log_density(y) - target.log_density(own)
                x[:, moving] = accepted(rng, own, y, log_ratio)
        return x

    return kernel


def switching_langevin(power=1.0, switches=True):
    """SBAOABS with a Gibbs draw for S. A power other than 1 tempers that draw."""

    def kernel(target, x, regime, h, steps, seed):
        rng = np.random.default_rng(seed)
        v = rng.standard_normal(x.shape)
        for _ in range(steps):
            v += h / 2 * target.gradient(x, regime)
            x = x + h / 2 * v
            v = np.exp(-h) * v + np.sqrt(-np.expm1(-2 * h)) * rng.standard_normal(x.shape)
            x = x + h / 2 * v
            v += h / 2 * target.gradient(x, regime)
            if switches:
                sums = np.cumsum(target.shares(x) ** power, axis=-1)
                regime = (sums < rng.random((len(x), 1)) * sums[:, -1:]).sum(-1)
        return x, regime

    return kernel

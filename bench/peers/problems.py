"""The problems of work against precision, and what every method is told of their modes."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from measure import MODELS, output_of
from mixture import Mixture, read_mixture, write_mixture
from potentials import read_model

Density = Callable[[jax.Array], jax.Array]


@dataclass(frozen=True)
class Problem:
    """To estimate the mean of x₁² + ... + x_squared². Every method works on y, where x = c_i + L_i y in regime i if
    the problem is aligned, and otherwise x = y."""

    title: str
    path: Path
    exact: float
    goal: float  # the error to reach: about that of 10,000 independent draws
    squared: int
    aligned: bool
    tuned: dict[str, Any]  # what `shmc_tune` prints
    log_density: Density  # of y, with the regime summed out
    observe: Callable[[jax.Array, jax.Array], jax.Array]  # from a key and y, with a regime drawn given y

    @property
    def modes(self) -> tuple[np.ndarray, np.ndarray]:
        """Each component's centre and Cholesky factor, in y."""
        centres, factors = placements(self.tuned)
        return (np.zeros_like(centres[:1]), np.eye(centres.shape[1])[None]) if self.aligned else (centres, factors)


def placements(tuned: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    centres, factors = (np.array([entry[key] for entry in tuned["placements"]], float) for key in ("centre", "factor"))
    return centres, factors


def tune(path: Path, frame: str) -> dict[str, Any]:
    return json.loads(output_of("bench/shmc_tune", path, frame))


def gaussian_log_density(mixture: Mixture) -> Density:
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


def gaussian_problem(title: str, goal: float, mixture: Mixture) -> Problem:
    """In the original frame: aligned, a Gaussian mixture is one normal law, and no test of anything."""
    return Problem(
        title,
        mixture.path,
        mixture.mean_squared_norm,
        goal,
        squared=mixture.means.shape[1],
        aligned=False,
        tuned=tune(mixture.path, "original"),
        log_density=gaussian_log_density(mixture),
        observe=lambda _, x: x @ x,
    )


def paper(folder: Path) -> Problem:
    """Without the file's rates and refreshment, which tuning would respect."""
    given = read_mixture(MODELS / "paper.toml")
    masses = given.weights * np.sqrt(np.linalg.det(given.covariances))
    mixture = write_mixture(folder / "paper.toml", masses, given.means, given.covariances)
    return gaussian_problem("the paper's mixture", 0.04, mixture)


def separated(folder: Path) -> Problem:
    masses, means, covariances = np.array([0.6, 0.4]), np.array([[0, 0], [7, 0]]), np.array([np.eye(2)] * 2)
    return gaussian_problem("separated Gaussians", 0.25, write_mixture(folder / "two.toml", masses, means, covariances))


def many(folder: Path) -> Problem:
    rng = np.random.default_rng(1)
    factors = rng.standard_normal((20, 10, 10))
    covariances = 0.5 * np.eye(10) + factors @ factors.transpose(0, 2, 1) / 20
    masses, means = rng.dirichlet(np.full(20, 5)), rng.standard_normal((20, 10))
    mixture = write_mixture(folder / "many.toml", masses, means, covariances)
    return gaussian_problem("20 Gaussians in 10 dimensions", 0.09, mixture)


def formula_problem(name: str, _: Path, *, title: str, exact: float, goal: float, squared: int) -> Problem:
    model, path = read_model(name), MODELS / f"{name}.toml"
    tuned = tune(path, "aligned")
    centres, factors = placements(tuned)
    log_weights = np.log(model.weights) + np.linalg.slogdet(factors)[1]

    def points(y: jax.Array) -> jax.Array:
        return centres + jnp.matmul(factors, y)

    def logs(y: jax.Array) -> jax.Array:
        return log_weights - jnp.array([energy(x) for energy, x in zip(model.energies, points(y), strict=True)])

    def log_density(y: jax.Array) -> jax.Array:
        return jax.nn.logsumexp(logs(y)) if len(centres) > 1 else logs(y)[0]

    def observe(key: jax.Array, y: jax.Array) -> jax.Array:
        regime = jax.random.choice(key, len(centres), p=jax.nn.softmax(logs(y))) if len(centres) > 1 else 0
        return (points(y)[:, :squared] ** 2).sum(1)[regime]

    return Problem(title, path, exact, goal, squared, True, tuned, log_density, observe)


# From a scratch folder. docs/examples.md derives the exact values.
PROBLEMS: dict[str, Callable[[Path], Problem]] = {
    "paper": paper,
    "separated": separated,
    "many": many,
    **{
        name: partial(formula_problem, name, title=title, exact=exact, goal=goal, squared=squared)
        for name, title, exact, goal, squared in (
            ("tempered-well", "tempered well", 0.8634839427, 0.006, 1),
            ("students", "Student's t", 25.7375, 0.25, 2),
            ("bananas", "bananas", 5615.8, 60, 2),
            ("funnel", "funnel", 9, 0.13, 1),
            ("skewed-twenty", "skewed modes in 20 dimensions", 20 * 31.37428434, 6, 20),
        )
    },
}

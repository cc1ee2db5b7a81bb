"""The shipped models, with their energies written again by hand for JAX. Only the numbers are read from the files."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from measure import MODELS
from scipy.integrate import quad

# One point, or a sequence with an array of lanes for each coordinate.
Position: TypeAlias = jax.Array | Sequence[jax.Array]
Energy = Callable[[Position], jax.Array]
Entries = dict[str, Any]


@dataclass(frozen=True)
class Model:
    """ρ(x; i) = w_i exp(-U_i(x)), with the settings of its file."""

    weights: list[float]
    energies: list[Energy]
    rates: str
    refreshment_rate: float
    refreshment_angle: float
    start_position: list[float]
    start_regime: int  # from 0


def squared_norm(matrix: Sequence[Sequence[float]], centre: Sequence[float], x: Position) -> jax.Array:
    """|A (x - m)|², entry by entry: in one or two dimensions that is quicker than a product of arrays."""
    rows = (sum(a * (x[j] - centre[j]) for j, a in enumerate(row) if a != 0) for row in matrix)
    return jnp.asarray(sum(row**2 for row in rows))


def rippled_gaussian(_: int, numbers: Entries, x: Position) -> jax.Array:
    whitening = np.linalg.inv(np.linalg.cholesky(numbers["covariance"]))
    energy = squared_norm(whitening.tolist(), numbers["mean"], x) / 2
    if ripple := numbers.get("ripple"):
        energy += ripple["amplitude"] * sum(jnp.cos(ripple["frequency"] * coordinate) for coordinate in x)
    return energy


def tempered_well(regime: int, numbers: Entries, x: Position) -> jax.Array:
    return (numbers["barrier"] * (x[0] ** 2 - 1) ** 2 + x[0] / 2) / 2**regime


def student(_: int, numbers: Entries, x: Position) -> jax.Array:
    nu = numbers["nu"]
    return (nu + 2) / 2 * jnp.log1p(squared_norm(numbers["A"], numbers["mu"], x) / nu)


def banana(_: int, numbers: Entries, x: Position) -> jax.Array:
    along, across = x[0] - numbers["mu"][0], x[1] - numbers["mu"][1]
    return along**2 / 200 + (across + numbers["b"] * (along**2 - 100)) ** 2 / 2


def funnel(_: int, numbers: Entries, x: Position) -> jax.Array:
    return (x[0] / numbers["spread"]) ** 2 / 2 + 9 * x[0] / 2 + jnp.exp(-x[0]) * (jnp.asarray(x[1:]) ** 2).sum(0) / 2


def skewed(_: int, numbers: Entries, x: Position) -> jax.Array:
    a, s = numbers["a"], numbers["s"]
    z = (jnp.asarray(x) - numbers["mu"]) / s
    return (z + (a + 1) * jnp.log1p(jnp.exp(-z)) - np.log(a / abs(s))).sum(0)


FAMILIES = {
    "paper": rippled_gaussian,
    "rippled": rippled_gaussian,
    "tempered-well": tempered_well,
    "students": student,
    "bananas": banana,
    "funnel": funnel,
    "skewed-twenty": skewed,
}


def weight_of(component: Entries, energy: Energy) -> float:
    """A probability is converted by quadrature, so in one dimension only."""
    if "weight" in component:
        return float(component["weight"])
    density = jax.jit(lambda x: jnp.exp(-energy([x])))
    return float(component["probability"] / quad(density, -np.inf, np.inf, limit=200)[0])


def read_model(name: str) -> Model:
    file = tomllib.loads((MODELS / f"{name}.toml").read_text())
    components, refreshment, start = file["component"], file.get("refreshment", {}), file.get("start", {})
    energies: list[Energy] = [
        partial(FAMILIES[name], regime, file.get("parameters", {}) | component | component.get("parameters", {}))
        for regime, component in enumerate(components)
    ]
    return Model(
        weights=[weight_of(*pair) for pair in zip(components, energies, strict=True)],
        energies=energies,
        rates=file.get("switching", {}).get("rates", "gibbs"),
        refreshment_rate=refreshment.get("rate", 1.0),
        refreshment_angle=refreshment.get("angle", np.pi / 4),
        start_position=start.get("position") or components[0].get("mean") or components[0]["centre"],
        start_regime=start.get("regime", 1) - 1,
    )

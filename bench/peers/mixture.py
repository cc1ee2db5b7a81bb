"""Gaussian mixtures, as the peers need them."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Mixture:
    """ρ(x; i) = w_i exp(-(x - m_i)' inv(Σ_i) (x - m_i) / 2), with the settings of its model file."""

    path: Path
    weights: np.ndarray
    means: np.ndarray
    covariances: np.ndarray
    refreshment_rate: float
    refreshment_angle: float
    start_position: np.ndarray
    start_regime: int  # from 0

    @property
    def precisions(self) -> np.ndarray:
        return np.linalg.inv(self.covariances)

    @property
    def mean_squared_norm(self) -> float:
        masses = self.weights * np.sqrt(np.linalg.det(self.covariances))
        return float(np.average((self.means**2).sum(1) + np.trace(self.covariances, axis1=1, axis2=2), weights=masses))


def read_mixture(path: Path) -> Mixture:
    model = tomllib.loads(path.read_text())
    weights, means, covariances = (
        np.array([component[key] for component in model["component"]], float)
        for key in ("weight", "mean", "covariance")
    )
    refreshment, start = model.get("refreshment", {}), model.get("start", {})
    return Mixture(
        path,
        weights,
        means,
        covariances,
        refreshment_rate=refreshment.get("rate", 1.0),
        refreshment_angle=refreshment.get("angle", np.pi / 4),
        start_position=np.array(start.get("position", means[0]), float),
        start_regime=start.get("regime", 1) - 1,
    )


def write_mixture(path: Path, masses: np.ndarray, means: np.ndarray, covariances: np.ndarray) -> Mixture:
    """Leaves the rates, the refreshment and the start at their defaults."""
    weights = masses / np.sqrt(np.linalg.det(covariances))
    path.write_text(
        "\n".join(
            f"[[component]]\nweight = {weight}\nmean = {mean}\ncovariance = {covariance}\n"
            for weight, mean, covariance in zip(weights.tolist(), means.tolist(), covariances.tolist(), strict=True)
        )
    )
    return read_mixture(path)

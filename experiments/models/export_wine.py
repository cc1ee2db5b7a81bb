"""Writes wine.json: three Gaussians fitted to the alcohol and flavanoid content of 178 Italian wines.

The data are from M. Forina et al., PARVUS, Institute of Pharmaceutical and Food Analysis and Technologies, Genoa,
through the UCI Machine Learning Repository, in the copy that scikit-learn ships.
"""

import json
from pathlib import Path

from sklearn.datasets import load_wine
from sklearn.mixture import GaussianMixture

wine = load_wine()
columns = [wine.feature_names.index(name) for name in ("alcohol", "flavanoids")]
fit = GaussianMixture(n_components=3, n_init=5, random_state=0).fit(wine.data[:, columns])

model = {key: getattr(fit, key).tolist() for key in ("weights_", "means_", "covariances_")}
Path("wine.json").write_text(json.dumps({"covariance_type": fit.covariance_type, **model}, indent=2) + "\n")

"""Usage: check_sklearn.py SHMC FOLDER. At the draws from a fit of each type, the log density is scikit-learn's."""

import json
import subprocess
import sys
from pathlib import Path

import numpy
from sklearn.datasets import load_iris
from sklearn.mixture import GaussianMixture

program, folder = sys.argv[1], Path(sys.argv[2])
# Both sides round about 1e-16 times the covariances' condition number, which is below 1e3. In single precision the
# stored covariances and scikit-learn's own factors of them differ by about 1e-7 times that number.
for dtype, tolerance in ((numpy.float64, 1e-11), (numpy.float32, 1e-3)):
    for kind in ("full", "tied", "diag", "spherical"):
        fit = GaussianMixture(3, covariance_type=kind, random_state=0).fit(load_iris().data.astype(dtype))
        attributes = {key: numpy.asarray(value).tolist() for key, value in vars(fit).items()}
        (folder / "fit.json").write_text(json.dumps(attributes))
        command = [program, "sample", "fit.json", "--h=0.1", "--draws=500", "--log-density", "--no-plots", "--out=fit"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        draws = numpy.loadtxt(folder / "fit" / "draws.csv", delimiter=",", skiprows=1)
        points, ours = draws[:, 3:-1], draws[:, -1]
        largest = numpy.abs(ours - fit.score_samples(points)).max()
        print(f"{kind}, {dtype.__name__}: the largest of {len(ours)} differences in log density is {largest:.1e}")
        assert largest < tolerance

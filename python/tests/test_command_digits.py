"""For one seed, the package and the command give the same digits and the same files."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import shmc

MODELS = Path(__file__).parents[2] / "experiments/models"
PAPER = MODELS / "paper.toml"
needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="the figures need gnuplot")
pytestmark = [
    pytest.mark.skipif("SHMC_COMMAND" not in os.environ, reason="SHMC_COMMAND does not name the built command"),
    pytest.mark.filterwarnings("ignore::shmc.ShmcWarning"),  # the results that are compared hold them
]


def command(*words: object, **keywords: object) -> str:
    flags = []
    for keyword, value in keywords.items():
        flags.append("--" + keyword.replace("_", "-"))
        if value is not True:
            flags.append(",".join(map(str, value)) if isinstance(value, list) else str(value))
    line = [os.environ["SHMC_COMMAND"], *map(str, words), *flags]
    return subprocess.run(line, check=True, capture_output=True, encoding="utf-8").stdout


def contents(folder: Path) -> dict[str, bytes | None]:
    """A PDF holds the time at which it was drawn."""
    return {file.name: None if file.suffix == ".pdf" else file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("file", "keywords"),
    [
        ("fits/geyser.json", {}),
        ("tempered-well.toml", {"draws": 500, "seed": 2**64 - 1, "chains": 9, "log_density": True}),
        ("paper.toml", {"h": 0.1 + 0.2, "draws": 300, "thin": 2, "warmup": 0, "scheme": "BESEB", "path": "scalar"}),
        ("paper.toml", {"draws": 300, "frame": "shared", "starts": "dispersed", "rates": "barker", "rate_scale": 2}),
        ("paper.toml", {"h": 0.5, "refresh_rate": 2, "refresh_angle": 1, "switch_method": "gillespie", "threads": 1}),
    ],
)
def test_sample(file: str, keywords: dict, tmp_path: Path) -> None:
    theirs = command("sample", MODELS / file, json=True, no_plots=True, out=tmp_path / "theirs", **keywords)
    samples = shmc.sample(MODELS / file, **keywords)
    assert samples.to_dict() == json.loads(theirs)

    chains = [np.loadtxt(name, delimiter=",", skiprows=1) for name in sorted((tmp_path / "theirs").glob("chain_*"))]
    columns = [samples.regime, samples.x] + [samples.log_density] * ("log_density" in keywords)
    np.testing.assert_array_equal(np.dstack(columns), chains)

    samples.save(tmp_path / "ours", plots=False)
    assert contents(tmp_path / "ours") == contents(tmp_path / "theirs")


def test_a_fit_is_read_as_its_json_is(tmp_path: Path) -> None:
    mixture = pytest.importorskip("sklearn.mixture")
    data = np.random.default_rng(0).normal(size=(60, 3)).astype(np.float32)
    fit = mixture.GaussianMixture(2, random_state=0).fit(data)
    exported = {key: getattr(fit, key).tolist() for key in ("weights_", "means_", "covariances_")}
    (tmp_path / "fit.json").write_text(json.dumps({"covariance_type": "full", **exported}))
    theirs = json.loads(command("sample", tmp_path / "fit.json", json=True, no_plots=True, draws=200, out=tmp_path))
    theirs["model"]["file"] = "GaussianMixture"
    assert shmc.sample(fit, draws=200).to_dict() == theirs


@pytest.mark.parametrize(
    "keywords",
    [
        {"h": [0.8, 0.4], "scheme": ["SEBES", "SEBES+MH"], "trajectories": 600, "time": 20, "seed": 5},
        {"h": [0.9, 0.6], "method": "time-average", "trajectories": 256, "time": 90, "burn_in": 30, "frame": "shared"},
        {"h": [0.4], "method": "spectral", "observable": "x1^2", "accuracy": 1e-3, "richardson": True},
    ],
)
def test_bias(keywords: dict) -> None:
    theirs = json.loads(command("bias", PAPER, json=True, **keywords))
    study = shmc.bias(PAPER, **keywords)
    assert study.to_dict() == theirs
    for key in ("scheme", "h", "estimate", "bias", "error"):
        assert getattr(study, key).tolist() == [row[key] for row in theirs["results"]]


@needs_gnuplot
def test_bias_prints_and_saves_as_the_command_does(tmp_path: Path) -> None:
    keywords = {"h": [0.8, 0.4], "method": "spectral", "accuracy": 1e-3}
    theirs = command("bias", PAPER, out=tmp_path / "theirs", **keywords)
    study = shmc.bias(PAPER, **keywords)
    study.save(tmp_path / "ours")
    assert f"{study}\n" == theirs
    assert contents(tmp_path / "ours") == contents(tmp_path / "theirs")


@needs_gnuplot
def test_verify(tmp_path: Path) -> None:
    keywords = {"only": ["switching", "kick"], "samples": 2000, "seed": 3, "false_alarm": 1e-9, "rates": "metropolis"}
    theirs = json.loads(command("verify", PAPER, json=True, out=tmp_path / "theirs", **keywords))
    report = shmc.verify(PAPER, **keywords)
    assert report.to_dict() == theirs
    assert [(v.name, v.estimate) for v in report.verdicts] == [(c["name"], c["estimate"]) for c in theirs["checks"]]
    report.save(tmp_path / "ours")
    assert contents(tmp_path / "ours") == contents(tmp_path / "theirs")

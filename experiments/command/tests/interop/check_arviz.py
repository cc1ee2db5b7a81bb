"""Usage: check_arviz.py FOLDER. ArviZ loads the draws of `shmc sample`, and agrees with its summary to 0.1%."""

import json
import sys
from pathlib import Path

import arviz

folder = Path(sys.argv[1])
summary = json.loads((folder / "summary.json").read_text())
draws = arviz.from_cmdstan(posterior=str(folder / "chain_*.csv")).posterior
assert (draws.sizes["chain"], draws.sizes["draw"]) == (summary["settings"]["chains"], summary["settings"]["draws"])

theirs = {
    "mean": draws.mean(("chain", "draw")),
    "error": arviz.mcse(draws, method="mean"),
    "rhat": arviz.rhat(draws, method="rank"),
    "ess_bulk": arviz.ess(draws, method="bulk"),
    "ess_tail": arviz.ess(draws, method="tail"),
}
differences = []
for key, table in theirs.items():
    values = [float(table["regime"]), *table["x"].values]
    for ours, value in zip(summary["variables"], values, strict=True):
        # No draw lies above the regime's 95% quantile, so its tail ESS is undefined.
        if (ours["name"], key) != ("regime", "ess_tail"):
            differences.append((abs(ours[key] / value - 1), key, ours["name"]))
print(f"ArviZ {arviz.__version__}: the largest of {len(differences)} relative differences is {max(differences)}")
assert all(difference < 1e-3 for difference, _, _ in differences)

"""What lies in .ci: the Python client of release 0.3.0, and the guard of the wheel's trials."""

import os
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_a_client_of_release_0_3_still_works():
    runpy.run_path(str(ROOT / ".ci/released-0.3/client.py"))


def test_the_workflow_fetches_the_whole_history():
    workflow = (ROOT / ".github/workflows/ci.yml").read_text()
    checkouts = re.findall(r"actions/checkout@v(\d+)\n((?: {8}.*\n)*)", workflow)
    assert checkouts
    for version, settings in checkouts:
        assert int(version) > 4 and re.search(r"^ +fetch-depth: 0$", settings, re.MULTILINE)


@pytest.mark.parametrize("trial", ["wheel", "missing", "git"])
def test_a_shallow_repository_is_refused_before_pip_is_called(trial, tmp_path):
    # The real pip would exhaust the machine here. Even without the guard, every way to it meets a failing stand-in.
    repository, stand_ins, called = tmp_path / "repository", tmp_path / "bin", tmp_path / "called"
    (repository / ".ci/wheel").mkdir(parents=True)
    (repository / "python").mkdir()
    (repository / "python/requirements.txt").touch()
    shutil.copy(ROOT / ".ci/wheel/try", repository / ".ci/wheel")
    stand_ins.mkdir()
    for program in [
        repository / "run",
        *(stand_ins / name for name in ("pip", "pip3", "python", "python3", "unshare")),
    ]:
        program.write_text(f'#!/bin/sh\necho "$0" >>"{called}"\nexit 97\n')
        program.chmod(0o755)
    environment = {"PATH": f"{stand_ins}{os.pathsep}{os.environ['PATH']}", "HOME": str(tmp_path)}

    def run(*command):
        return subprocess.run(command, cwd=repository, env=environment, capture_output=True, text=True, timeout=60)

    run("git", "init").check_returncode()
    run("git", "-c", "user.name=a", "-c", "user.email=a@b", "commit", "--allow-empty", "-m", "one").check_returncode()
    assert run(".ci/wheel/try", trial).returncode == 97  # a whole history gets as far as a stand-in
    called.unlink()

    (repository / ".git/shallow").write_text(run("git", "rev-parse", "HEAD").stdout)
    refused = run(".ci/wheel/try", trial)
    assert refused.returncode == 1 and "git fetch --unshallow" in refused.stderr
    assert not called.exists()

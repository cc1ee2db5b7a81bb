"""clang-tidy in parallel. It takes seconds a file, so clean files are remembered in the user's cache."""

import hashlib
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from includes import SEARCH_PATH, reached_from

TIDY = "clang-tidy-16"
CLEAN = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shmc" / "clean"


def fingerprint(root: Path, source: Path, settings: str) -> str:
    """A hash of all that the result depends on, bar system headers. It is the same in every checkout."""
    configs = [folder / ".clang-tidy" for folder in source.parents if (root / folder / ".clang-tidy").is_file()]
    digest = hashlib.sha256(settings.replace(str(root), "").encode())
    for file in [source, *sorted(reached_from(root, source)), *configs]:
        digest.update(f"\0{file}\0".encode() + (root / file).read_bytes())
    return digest.hexdigest()


def compile_commands(root: Path, build: Path) -> dict[Path, str]:
    subprocess.run(
        ["cmake", "--preset", "lint", "--log-level=WARNING"], cwd=root, stdout=subprocess.DEVNULL, check=True
    )
    entries = json.loads((build / "compile_commands.json").read_text())
    return {Path(entry["file"]): entry["command"] for entry in entries}


def tidy(root: Path, sources: list[Path]) -> bool:
    build = root / "build" / "lint"
    commands = compile_commands(root, build)
    version = subprocess.check_output([TIDY, "--version"], text=True).splitlines()[0]

    def check(source: Path) -> bool:
        record = CLEAN / fingerprint(root, source, version + commands.get(root / source, ""))
        if record.exists():
            return True
        command = [TIDY, "-p", str(build), "--quiet", "--extra-arg=-Wno-unknown-warning-option", str(source)]
        if root / source not in commands:  # it borrows the flags of a neighbour, which may lack these
            command += [f"--extra-arg=-I{root / folder}" for folder in SEARCH_PATH]
        result = subprocess.run(command, cwd=root, capture_output=True, text=True)
        if result.returncode != 0:
            print(f"{source}: FAILED\n{result.stdout}{result.stderr}", flush=True)
            return False
        print(f"{source}: clean", flush=True)
        record.touch()
        return True

    CLEAN.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)) as pool:
        return all(list(pool.map(check, sources)))

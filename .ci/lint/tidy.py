"""clang-tidy in parallel.

Most of its time goes on system headers, so sources with the same flags are read together, and clean ones are
remembered in the user's cache.
"""

import hashlib
import json
import os
import shlex
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from includes import SEARCH_PATH, reached_from

TIDY = "clang-tidy-16"
CONFIG = Path(".clang-tidy")
BATCH = 12
CLEAN = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shmc" / "clean"


def fingerprint(root: Path, source: Path, settings: str) -> str:
    """A hash of all that the result depends on, bar system headers. It is the same in every checkout."""
    digest = hashlib.sha256(settings.replace(str(root), "").encode())
    for file in [source, *sorted(reached_from(root, source)), CONFIG]:
        digest.update(f"\0{file}\0".encode() + (root / file).read_bytes())
    return digest.hexdigest()


def compile_flags(root: Path, build: Path, python: str) -> dict[Path, str]:
    """Each compiled source's flags, without the compiler and the names of its input and output."""
    configure = ["cmake", "--preset", "lint", "--log-level=WARNING", f"-DPython_EXECUTABLE={python}"]
    subprocess.run(configure, cwd=root, stdout=subprocess.DEVNULL, check=True)
    entries = json.loads((build / "compile_commands.json").read_text())
    return {Path(entry["file"]): entry["command"].split(" ", 1)[1].rsplit(" -o ", 1)[0] for entry in entries}


def batches(root: Path, sources: list[Path], flags: dict[Path, str]) -> list[list[Path]]:
    """Groups of sources that can be read as one, the largest first. Highway's kernels include themselves, so cannot."""
    groups: dict[str, list[Path]] = {}
    for source in sources:
        alone = root / source not in flags or "foreach_target.h" in (root / source).read_text()
        groups.setdefault(str(source) if alone else flags[root / source], []).append(source)
    cut = [group[start : start + BATCH] for group in groups.values() for start in range(0, len(group), BATCH)]
    return sorted(cut, key=len, reverse=True)


def analyse(root: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [TIDY, "--quiet", f"--config-file={root / CONFIG}", "--extra-arg=-Wno-unknown-warning-option"]
    return subprocess.run([*command, *arguments], cwd=root, capture_output=True, text=True)


def clean_together(root: Path, sources: list[Path], flags: str) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{root / source}"\n' for source in sources)
        unit.flush()
        return analyse(root, unit.name, "--", *shlex.split(flags)).returncode == 0


def tidy(root: Path, sources: list[Path], python: str) -> bool:
    build = root / "build" / "lint"
    flags = compile_flags(root, build, python)
    version = subprocess.check_output([TIDY, "--version"], text=True).splitlines()[0]
    records = {source: CLEAN / fingerprint(root, source, version + flags.get(root / source, "")) for source in sources}

    def accept(source: Path) -> None:
        print(f"{source}: clean", flush=True)
        records[source].touch()

    def check_alone(source: Path) -> bool:
        # A source that no target compiles borrows the flags of a neighbour, which may lack these.
        search = [] if root / source in flags else [f"--extra-arg=-I{root / folder}" for folder in SEARCH_PATH]
        result = analyse(root, "-p", str(build), *search, str(source))
        if result.returncode == 0:
            accept(source)
        else:
            print(f"{source}: FAILED\n{result.stdout}{result.stderr}", flush=True)
        return result.returncode == 0

    def check(batch: list[Path]) -> bool:
        if len(batch) > 1 and clean_together(root, batch, flags[root / batch[0]]):
            for source in batch:
                accept(source)
            return True
        # Only a source that is read alone can fail, since a batch may have no worse fault than two like names.
        return [check_alone(source) for source in batch].count(False) == 0

    CLEAN.mkdir(parents=True, exist_ok=True)
    unknown = [source for source in sources if not records[source].exists()]
    with ThreadPoolExecutor(int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)) as pool:
        return all(list(pool.map(check, batches(root, unknown, flags))))

"""Checks format, static analysis and layers. With no paths, it checks every file that git does not ignore."""

import argparse
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

from includes import reached_from
from layers import violations
from tidy import tidy

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PACKAGE = Path("python/shmc")


@cache
def package_python() -> str:
    """The interpreter of the package's pinned environment, which has NumPy's types and nanobind's headers."""
    venv = subprocess.check_output([ROOT / ".ci/venv", ROOT / "python/requirements.txt"], text=True)
    return f"{venv.strip()}/bin/python"


def project_files() -> list[Path]:
    listing = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=ROOT)
    return sorted({Path(name) for name in listing.decode().split("\0") if (ROOT / name).is_file()})


def is_shell(file: Path) -> bool:
    with (ROOT / file).open("rb") as stream:
        return file.suffix == ".sh" or re.match(rb"#!.*\b(ba)?sh\b", stream.readline(80)) is not None


def passes(command: list[str], files: list[Path]) -> bool:
    return not files or subprocess.run([*command, *files], cwd=ROOT).returncode == 0


def mypy(config: Path, folder: Path, *options: str) -> bool:
    cache_folder = f"build/lint/mypy/{config.stem}"
    command = [sys.executable, "-m", "mypy", "--config-file", str(config), "--cache-dir", cache_folder]
    return passes([*command, "--no-error-summary", *options], [folder])


def check_python(files: list[Path]) -> dict[str, bool]:
    ruff = [sys.executable, "-m", "ruff", "--quiet", "--config", str(HERE / "ruff.toml")]
    unittest = [sys.executable, "-m", "unittest", "discover", "--quiet", "--start-directory"]
    # Each folder holds scripts that import one another by bare name, so mypy takes them a folder at a time.
    folders = sorted({file.parent for file in files if not file.is_relative_to(PACKAGE.parent)})
    typed = [mypy(HERE / "mypy.ini", folder) for folder in folders]
    if any(file.is_relative_to(PACKAGE) for file in files):
        typed.append(mypy(ROOT / "pyproject.toml", PACKAGE, "--python-executable", package_python()))
    return {
        "ruff check": passes([*ruff, "check", "--no-cache"], files),
        "ruff format": passes([*ruff, "format", "--no-cache", "--diff"], files),
        "mypy": all(typed),
        "the lint's own tests": passes(unittest, [folder for folder in folders if ROOT / folder == HERE]),
    }


def check_cpp(files: list[Path], everything: list[Path], quick: bool) -> dict[str, bool]:
    broken_rules = list(violations(ROOT, files))
    for message in broken_rules:
        print(message, flush=True)
    results = {"layers": not broken_rules, "clang-format": passes(["clang-format-16", "--dry-run", "--Werror"], files)}
    if files and not quick:
        # A header is analysed through the sources that include it.
        sources = [file for file in everything if file.suffix == ".cpp"]
        affected = [source for source in sources if not {source, *reached_from(ROOT, source)}.isdisjoint(files)]
        results["clang-tidy"] = tidy(ROOT, affected, package_python())
    return results


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run lint", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders")
    parser.add_argument("--quick", action="store_true", help="leave out clang-tidy")
    arguments = parser.parse_args()

    everything = project_files()
    files: list[Path] = []
    for path in arguments.paths or [ROOT]:
        inside = [file for file in everything if (ROOT / file).is_relative_to(path.resolve())]
        if not inside:
            parser.error(f"{path} holds no file of the project")
        files += inside

    results = {"shellcheck": passes(["shellcheck", "--external-sources"], [file for file in files if is_shell(file)])}
    results |= check_python([file for file in files if file.suffix in (".py", ".pyi")])
    results |= check_cpp([file for file in files if file.suffix in (".cpp", ".hpp", ".h")], everything, arguments.quick)
    failed = [name for name, passed in results.items() if not passed]
    print(f"lint failed: {', '.join(failed)}" if failed else f"lint is clean: {', '.join(results)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

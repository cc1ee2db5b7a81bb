"""Compiles and runs the C++ in the manual, and runs its quick commands, against the build in build/.

A `cpp` block is a program if it has `main`, a GoogleTest if it has `TEST(` or `RC_GTEST_PROP(`, and otherwise the body
of `main`. The line `<!-- excerpt -->` before a block leaves it out. An `sh` block runs only after the line
`<!-- quick -->`; those of one page share a scratch folder.
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
BLOCK = re.compile(r"(?:<!-- (?P<mark>\w+) -->\s*)?^```(?P<language>\S*)\n(?P<code>.*?)^```$", re.MULTILINE | re.DOTALL)
INCLUDE = re.compile(r"^#include .*$", re.MULTILINE)
LIBRARIES = ("proptests", "experiments/io", "experiments/study", "verify", "lib")  # each before those that it needs
COMPILE = ["g++", "-std=c++20", *(f"-I{ROOT}/{library}/include" for library in LIBRARIES), "block.cpp", "-o", "block"]
ARCHIVES = [str(archive) for library in LIBRARIES for archive in (BUILD / library).glob("libshmc*.a")]
LINK = [*ARCHIVES, "-lboost_iostreams", "-ltomlplusplus", "-lfmt", "-lhwy", "-lrapidcheck", "-lgtest_main", "-lgtest"]


def as_program(code: str) -> str:
    if re.search(r"\bint main\(|\b(TEST|RC_GTEST_PROP)\(", code):
        return code
    includes = "\n".join(["#include <iostream>", "#include <shmc/shmc.hpp>", *INCLUDE.findall(code)])
    return f"{includes}\nint main() {{\n{INCLUDE.sub('', code)}}}\n"


def commands_for(block: re.Match[str], folder: Path) -> list[list[str]]:
    if block["language"] in ("cpp", "c++") and block["mark"] != "excerpt":
        (folder / "block.cpp").write_text(as_program(block["code"]))
        return [COMPILE + LINK, ["./block"]]
    return [["bash", "-euo", "pipefail", "-c", block["code"]]] if block["mark"] == "quick" else []


def succeeds(command: list[str], folder: Path) -> bool:
    environment = os.environ | {"PATH": f"{folder}/build:{os.environ['PATH']}"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)
    if result.returncode != 0:
        print(f"{' '.join(command)}\n{result.stdout}{result.stderr}exit status {result.returncode}", flush=True)
    return result.returncode == 0


def check_page(page: Path) -> list[bool]:
    text, outcomes = page.read_text(encoding="utf-8"), []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "experiments").symlink_to(ROOT / "experiments")
        (folder / "build").mkdir()
        (folder / "build" / "shmc").symlink_to(BUILD / "shmc")
        for block in BLOCK.finditer(text):
            if commands := commands_for(block, folder):
                outcomes.append(all(succeeds(command, folder) for command in commands))
                line = text.count("\n", 0, block.start("code"))
                print(f"{os.path.relpath(page)}:{line}: {'ok' if outcomes[-1] else 'FAILED'}", flush=True)
    return outcomes


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]] or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    with ThreadPoolExecutor(int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)) as pool:
        outcomes = [outcome for page in pool.map(check_page, pages) for outcome in page]
    print(f"docs: {outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())

"""Compiles and runs the C++ in the manual, and runs its quick commands and Python, against the build in build/.

A `cpp` block is a program if it has `main`, a GoogleTest if it has `TEST(` or `RC_GTEST_PROP(`, and otherwise the body
of `main`. The line `<!-- excerpt -->` before a block leaves it out. An `sh` block runs only after the line
`<!-- quick -->`; those of one page share a scratch folder. So do its `python` blocks with that mark, which run last, as
one script, and under pytest if they define a test.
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
    if block["mark"] == "quick" and block["language"] != "python":
        return [["bash", "-euo", "pipefail", "-c", block["code"]]]
    return []


def python_of(text: str) -> str:
    """A page's quick Python, on the lines that it has there, so that a traceback gives the page's numbers."""
    script = ""
    for block in BLOCK.finditer(text):
        if block["language"] == "python" and block["mark"] == "quick":
            script += "\n" * (text.count("\n", 0, block.start("code")) - script.count("\n")) + block["code"]
    return script


def python_command(script: str, folder: Path) -> list[str]:
    (folder / "page.py").write_text(script, encoding="utf-8")
    venv = subprocess.check_output([ROOT / ".ci/venv", ROOT / "python/requirements.txt"], text=True).strip()
    runner = ["-m", "pytest"] if re.search(r"^def test_", script, re.MULTILINE) else []
    return [f"{venv}/bin/python", *runner, "page.py"]


def succeeds(command: list[str], folder: Path) -> bool:
    environment = os.environ | {"PATH": f"{folder}/build:{os.environ['PATH']}", "PYTHONPATH": f"{BUILD}/python"}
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
        if script := python_of(text):
            outcomes.append(succeeds(python_command(script, folder), folder))
            print(f"{os.path.relpath(page)}, Python: {'ok' if outcomes[-1] else 'FAILED'}", flush=True)
    return outcomes


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]] or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    with ThreadPoolExecutor(int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)) as pool:
        outcomes = [outcome for page in pool.map(check_page, pages) for outcome in page]
    print(f"docs: {outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())

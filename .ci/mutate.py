#!/usr/bin/env python3
"""Changes one operator or constant at a time, at random places in lib's numerical code, and runs the tests on each.

It works on a copy of the tree under build/mutants. Exits 1 if a change survives every test.
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "build" / "mutants"
NUMERICAL = ("model", "random", "substep", "scheme", "ensemble")
PLUMBING = ("ensemble/block.cpp", "threads.cpp", "matrix.cpp", "preconditions.hpp", "targets.hpp", "lanes-inl.hpp")
# Text, refusals and addressing. A wrong address crashes at once, which would flatter the tests.
NOT_ARITHMETIC = re.compile(
    r'//.*|^#.*|"[^"\n]*"|\b(require\w*|refuse|static_assert)\((?s:.*?)\);|\bfor \([^;\n]*;[^;\n]*;[^)\n]*\)'
    r"|.*\b(stride|lanes|tile|size\(\)|template|next_\b|run_block).*|\[[^\]\n]*\]|( \+ half)? \+ n\b",
    re.MULTILINE,
)
OPERATORS = {"+": "-", "-": "+", "*": "/", "/": "*", "+=": "-=", "-=": "+=", "*=": "/=", "/=": "*="}
OPERATORS |= {"<": ">", ">": "<", "<=": ">", ">=": "<", "MulAdd": "NegMulAdd", "NegMulAdd": "MulAdd"}
OPERATORS |= {"min": "max", "max": "min", "Min": "Max", "Max": "Min"}
TOKEN = re.compile(
    r"(?<= )[-+*/<>]=?(?= )|(?<=::)((Neg)?MulAdd|[Mm]in|[Mm]ax)(?=\()|(?<![\w.-])\d+(\.\d+)?(e-?\d+)?(?![\w.])"
)
# The suites that judge lib directly come first, since most changes end there. The last stage is all the others.
STAGES: tuple[list[str], ...] = (["lib", "checks"], ["properties"], [])


@dataclass(frozen=True)
class Mutant:
    file: Path
    start: int
    old: str
    new: str

    def applied(self) -> str:
        text = (ROOT / self.file).read_text()
        return text[: self.start] + self.new + text[self.start + len(self.old) :]

    def __str__(self) -> str:
        text = self.applied()
        line = text.count("\n", 0, self.start)
        return f"{self.file}:{line + 1}: {self.old} to {self.new} in `{text.splitlines()[line].strip()}`"


def changed(token: str) -> str:
    return OPERATORS.get(token) or (str(int(token) + 1) if token.isdigit() else f"{1.1 * float(token) or 1:#.4g}")


def mutants() -> Iterator[Mutant]:
    for path in sorted(path for folder in NUMERICAL for path in (ROOT / "lib" / folder).rglob("*.?pp")):
        if not str(path).endswith(PLUMBING):
            arithmetic = NOT_ARITHMETIC.sub(lambda match: "@" * len(match[0]), path.read_text())
            for match in TOKEN.finditer(arithmetic):
                yield Mutant(path.relative_to(ROOT), match.start(), match[0], changed(match[0]))


def run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=COPY, capture_output=True, text=True, errors="replace")


def builds(suites: list[str]) -> bool:
    targets = [f"{name}_suite" for name in suites] or ["all"]
    return run("cmake", "--build", "build", "--target", *targets).returncode == 0


def first_failure(suites: list[str]) -> str | None:
    labels = ["-L", f"^({'|'.join(suites)})$"] if suites else ["-LE", f"^({'|'.join(sum(STAGES, []))})$"]
    limits = ["--stop-on-failure", "--timeout", "150", "--no-tests=error", "--parallel", str(os.cpu_count())]
    result = run("prlimit", f"--as={2**33}", "ctest", "--test-dir", "build", *labels, *limits)
    failure = re.search(r"^\s+\d+ - (\S+ \(.*\))$", result.stdout.partition("tests FAILED")[2], re.MULTILINE)
    return None if result.returncode == 0 else failure[1] if failure else result.stderr


def outcome(mutant: Mutant) -> str | None:
    """None if the change does not compile."""
    try:
        (COPY / mutant.file).write_text(mutant.applied())
        for suites in STAGES:
            if not builds(suites):
                return None
            if failure := first_failure(suites):
                return f"fails {failure}"
        return "SURVIVES"
    finally:
        shutil.copyfile(ROOT / mutant.file, COPY / mutant.file)


def prepare() -> None:
    """A test that fails on the unchanged copy would seem to catch every change."""
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        if not (COPY / name).exists() or (COPY / name).read_bytes() != (ROOT / name).read_bytes():
            (COPY / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, COPY / name)
    if run("cmake", "--preset", "edit", "-B", "build").returncode != 0 or not builds([]):
        sys.exit("the unchanged copy does not build: try ./run test")
    for suites in STAGES:
        if failure := first_failure(suites):
            sys.exit(f"the unchanged copy fails {failure}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=25)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--list", action="store_true", help="only print the changes")
    arguments = parser.parse_args()

    candidates = list(mutants())
    random.Random(arguments.seed).shuffle(candidates)
    print(f"{len(candidates)} places", flush=True)
    if not arguments.list:
        prepare()
    results: list[str] = []
    while candidates and len(results) < arguments.count:
        mutant = candidates.pop()
        if result := "listed" if arguments.list else outcome(mutant):
            results.append(result)
            print(f"{len(results)}. {mutant}: {result}", flush=True)
        else:
            print(f"skipped, since it does not compile: {mutant}", flush=True)
    return 1 if "SURVIVES" in results else 0


if __name__ == "__main__":
    sys.exit(main())

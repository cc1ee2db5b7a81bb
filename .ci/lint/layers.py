"""Includes run one way and through public headers, an oracle shares no code with its subject, and libraries are silent.

docs/development.md states these rules.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from includes import LIBRARIES, included_by, reached_from

# From the bottom. The folders of one entry are one layer, and see each other's private headers.
LAYERS = (
    ("lib",),
    ("verify", "proptests"),
    ("experiments/study",),
    ("experiments/io",),
    ("experiments/command", "experiments/paper", "experiments/fuzz", "bench"),
    ("python",),  # the program has no public header, so neither front end can use the other
)
# These show or test what a user can do, so they have the public headers alone.
CLIENTS = ("experiments/examples", ".ci")
# With every folder called `tests`, these look inside what they judge: private headers of their layer and those below.
INSPECTORS = ("experiments/fuzz", "bench")
# The one library that needs RapidCheck, and shows it in its header. Only tests and clients may use it.
GENERATORS = ("proptests",)

# The one private folder that higher layers may use, so that each small numerical method is written once.
SHARED_NUMERICS = ("verify/numerics",)

ORACLES = ("verify/oracle", "verify/spectral", "verify/numerics", "verify/include/shmc/verify/oracle")
OPEN_TO_ORACLES = ("lib/include/shmc/model/", "lib/include/shmc/error.hpp")

COMMENT_OR_LITERAL = re.compile(r"//.*|/\*(?s:.*?)\*/|\"(?:\\.|[^\"\\\n])*\"|'(?:\\.|[^'\\])'")
SPEAKS = re.compile(
    r"\b(w?(cout|cerr|clog)|stdout|stderr)\b"
    r"|\b(v?d?printf|puts|putchar|perror|(fmt|std)::v?print(ln)?)\s*\("
    r"|\bwrite\s*\(\s*(1|2|STD(OUT|ERR)_FILENO)\b"
)
TAKES_THE_PROCESS = re.compile(r"(?<![\w.>])(signal|sigaction|sigwait|exit|_Exit|_exit|quick_exit)\s*\(")
# The standard library's headers have neither folder nor ending.
FOREIGN_HEADER = re.compile(r'^\s*#\s*include\s*["<](?!shmc/)([^">]*[./][^">]*)[">]', re.MULTILINE)


def is_under(file: Path, folders: Iterable[str]) -> bool:
    return any(file.is_relative_to(folder) for folder in folders)


def height(file: Path) -> int | None:
    return next((number for number, folders in enumerate(LAYERS) if is_under(file, folders)), None)


def is_public(file: Path) -> bool:
    return is_under(file, (f"{library}/include" for library in LIBRARIES))


def is_inspector(file: Path) -> bool:
    return "tests" in file.parts or is_under(file, INSPECTORS)


def objection(file: Path, header: Path) -> str | None:
    """Why `file` may not include `header`."""
    if is_inspector(header):
        return None if is_inspector(file) else "which is for tests and benchmarks"
    if is_under(file, CLIENTS):
        return None if is_public(header) else "which is private"
    if is_under(header, GENERATORS) and not (is_inspector(file) or is_under(file, GENERATORS)):
        return "which is for tests"
    mine, its = height(file), height(header)
    if mine is None or its is None:
        return "since one of the two is in no layer"
    if its > mine:
        return "which is in a higher layer"
    is_open = is_public(header) or is_under(header, SHARED_NUMERICS)
    return None if is_open or its == mine or is_inspector(file) else "which is private to a lower layer"


def include_violations(root: Path, file: Path) -> Iterator[str]:
    if height(file) is None and not is_under(file, CLIENTS):
        yield f"{file}: it is in no layer; see .ci/lint/layers.py"
        return
    for header in included_by(root, file):
        if cause := objection(file, header):
            yield f"{file}: it may not include {header}, {cause}"
    if file.as_posix().startswith(ORACLES):
        for header, includer in reached_from(root, file).items():
            if header.parts[0] == "lib" and not header.as_posix().startswith(OPEN_TO_ORACLES):
                yield f"{file}: an oracle may not use {header}, which {includer} includes"


def library_violations(file: Path, text: str) -> Iterator[str]:
    code = COMMENT_OR_LITERAL.sub(" ", text)
    if found := SPEAKS.search(code):
        yield f"{file}: a library may not print ({found[0]}); use a study::Handler"
    if found := TAKES_THE_PROCESS.search(code):
        yield f"{file}: a library may not watch signals or end the process ({found[1]})"
    if is_public(file):
        for name in FOREIGN_HEADER.findall(text):
            if name == "rapidcheck.h" and is_under(file, GENERATORS):
                continue
            yield f"{file}: a public header may include only public and standard headers, not {name}"


def violations(root: Path, files: Iterable[Path]) -> Iterator[str]:
    for file in files:
        yield from include_violations(root, file)
        if is_under(file, LIBRARIES) and not is_inspector(file):
            yield from library_violations(file, (root / file).read_text(encoding="utf-8"))

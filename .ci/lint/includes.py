"""The graph of #include lines among the project's own files."""

import re
from functools import cache
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)
LIBRARIES = ("lib", "verify", "experiments/study", "experiments/io", "proptests")
SEARCH_PATH = (Path(), *(Path(library, "include") for library in LIBRARIES))


@cache
def included_by(root: Path, file: Path) -> tuple[Path, ...]:
    """The project files that `file` names, whatever condition they stand under. Paths are relative to `root`."""
    names = INCLUDE.findall((root / file).read_text(encoding="utf-8"))
    candidates = ((root / folder / name).resolve() for name in names for folder in (file.parent, *SEARCH_PATH))
    return tuple(path.relative_to(root) for path in candidates if path.is_file() and path.is_relative_to(root))


def reached_from(root: Path, file: Path) -> dict[Path, Path]:
    """Every file that `file` includes, directly or not, with the file that names it."""
    named_by: dict[Path, Path] = {}
    queue = [file]
    for includer in queue:
        for header in included_by(root, includer):
            if header not in named_by:
                named_by[header] = includer
                queue.append(header)
    return named_by

"""Includes run one way, and an oracle shares no code with what it judges."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from includes import included_by, reached_from

MAY_INCLUDE = {
    "lib": {"lib"},
    "verify": {"verify", "lib"},
    "experiments": {"experiments", "verify", "lib"},
    "proptests": {"proptests", "verify", "lib"},
    "bench": {"bench", "verify", "lib"},
}
TEST_SUPPORT = "verify/tests/support/"
ORACLES = ("verify/oracle", "verify/include/shmc/verify/oracle")
OPEN_TO_ORACLES = ("lib/include/shmc/model/", "lib/include/shmc/error.hpp")


def violations(root: Path, files: Iterable[Path]) -> Iterator[str]:
    for file in files:
        layer = file.parts[0]
        for header in included_by(root, file):
            if "tests" in file.parts and header.as_posix().startswith(TEST_SUPPORT):
                continue
            if layer in MAY_INCLUDE and header.parts[0] not in MAY_INCLUDE[layer]:
                yield f"{file}: {layer} may not include {header}"
        if file.as_posix().startswith(ORACLES):
            for header, includer in reached_from(root, file).items():
                if header.parts[0] == "lib" and not header.as_posix().startswith(OPEN_TO_ORACLES):
                    yield f"{file}: an oracle may not use {header}, which {includer} includes"

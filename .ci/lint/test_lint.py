"""The layering rules reject violations, and a remembered clang-tidy result never outlives its inputs."""

import tempfile
import unittest
from pathlib import Path

from layers import violations
from tidy import fingerprint

CLEAN_TREE = {
    ".clang-tidy": "Checks: bugprone-*",
    "lib/include/shmc/error.hpp": "#include <stdexcept>",
    "lib/include/shmc/model/model.hpp": '#include "shmc/error.hpp"',
    "lib/include/shmc/random.hpp": "",
    "lib/include/shmc/substep/kick.hpp": '#include "shmc/model/model.hpp"',
    "verify/include/shmc/verify/check.hpp": '#include "shmc/substep/kick.hpp"',
    "verify/oracle/flow.cpp": '#include "shmc/model/model.hpp"',
    "experiments/table.hpp": '#include "shmc/verify/check.hpp"',
}


class TreeTest(unittest.TestCase):
    def tree(self, changes: dict[str, str]) -> tuple[Path, list[Path]]:
        root = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        files = CLEAN_TREE | changes
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        return root, [Path(name) for name in files]


class Layers(TreeTest):
    def test_a_clean_tree_passes(self) -> None:
        self.assertEqual(list(violations(*self.tree({}))), [])

    def test_each_violation_is_reported_against_its_file(self) -> None:
        for file, line in [
            ("lib/kick.cpp", '#include "shmc/verify/check.hpp"'),
            ("lib/kick.cpp", '#include "../experiments/table.hpp"'),
            ("verify/checks/kick.cpp", '#include "experiments/table.hpp"'),
            ("proptests/kick.cpp", '#include "experiments/table.hpp"'),
            ("verify/oracle/flow.cpp", "  #  include <shmc/random.hpp>"),
            ("verify/oracle/spectral/grid.cpp", '#include "shmc/verify/check.hpp"'),
            ("verify/include/shmc/verify/oracle.hpp", '#include "shmc/substep/kick.hpp"'),
        ]:
            with self.subTest(file=file, line=line):
                found = violations(*self.tree({file: line}))
                self.assertEqual([message.split(":")[0] for message in found], [file])


class Fingerprint(TreeTest):
    def of(self, changes: dict[str, str], flags: str = "-O2") -> str:
        return fingerprint(self.tree(changes)[0], Path("verify/oracle/flow.cpp"), flags)

    def test_it_ignores_the_checkout_and_unrelated_files(self) -> None:
        self.assertEqual(self.of({}), self.of({"lib/include/shmc/random.hpp": "int x;"}))

    def test_it_follows_every_input(self) -> None:
        self.assertNotEqual(self.of({}), self.of({}, flags="-DX"))
        for file in ("verify/oracle/flow.cpp", "lib/include/shmc/error.hpp", ".clang-tidy", "verify/.clang-tidy"):
            with self.subTest(file=file):
                self.assertNotEqual(self.of({}), self.of({file: "int x;"}))

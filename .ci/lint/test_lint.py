"""The layering rules reject violations, and a remembered clang-tidy result never outlives its inputs."""

import tempfile
import unittest
from pathlib import Path

from layers import objection, violations
from tidy import CONFIG, clean_together, fingerprint

CLEAN_TREE = {
    ".clang-tidy": "Checks: bugprone-*",
    "lib/include/shmc/error.hpp": "#include <stdexcept>",
    "lib/include/shmc/model/model.hpp": '#include "shmc/error.hpp"',
    "lib/include/shmc/random.hpp": "",
    "lib/include/shmc/substep/kick.hpp": '#include "shmc/model/model.hpp"',
    "verify/include/shmc/verify/check.hpp": '#include "shmc/substep/kick.hpp"',
    "verify/oracle/flow.cpp": '#include "shmc/model/model.hpp"',
    "verify/oracle/ode.hpp": "",
    "verify/tests/support/budget.hpp": '#include "shmc/verify/check.hpp"',
    "proptests/include/shmc/proptests/generators.hpp": "#include <rapidcheck.h>",
    "experiments/study/include/shmc/study/bias.hpp": '#include <vector>\n#include "shmc/verify/check.hpp"',
    "experiments/study/bias/plan.hpp": '#include "shmc/study/bias.hpp"',
    "experiments/io/include/shmc/io/table.hpp": '#include "shmc/study/bias.hpp"',
    "experiments/io/model/text.hpp": "#include <utf8.h>",
    "experiments/command/console.hpp": '#include "shmc/io/table.hpp"\nvoid note() { std::cerr << 1; }',
    "python/bindings/call.hpp": '#include <nanobind/nanobind.h>\n#include "shmc/io/table.hpp"',
}


class TreeTest(unittest.TestCase):
    def tree(self, changes: dict[str, str]) -> tuple[Path, list[Path]]:
        root = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        files = CLEAN_TREE | changes
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        return root, [Path(name) for name in files if name.endswith("pp")]


class Layers(TreeTest):
    def test_a_clean_tree_passes(self) -> None:
        self.assertEqual(list(violations(*self.tree({}))), [])

    def rejects(self, cause: str, cases: list[tuple[str, str]]) -> None:
        for file, text in cases:
            with self.subTest(file=file, text=text):
                found = list(violations(*self.tree({file: text})))
                self.assertEqual([message.split(":")[0] for message in found], [file])
                self.assertIn(cause, found[0])

    def test_what_the_rules_allow_passes(self) -> None:
        for file, text in [
            ("lib/tests/kick_test.cpp", '#include "verify/tests/support/budget.hpp"\nint n = printf("x");'),
            ("experiments/study/tests/bias_test.cpp", '#include "verify/oracle/ode.hpp"'),
            ("bench/floor.cpp", '#include "experiments/study/bias/plan.hpp"'),
            ("experiments/paper/ledger.cpp", '#include "experiments/command/console.hpp"'),
            ("experiments/examples/own_test.cpp", "#include <shmc/io/table.hpp>"),
            ("python/bindings/bias.cpp", '#include "python/bindings/call.hpp"\n#include "shmc/study/bias.hpp"'),
            ("lib/kick.cpp", '// not to stderr\nauto a = f("std::cout", \'"\') + q.exit_rate(0) + snprintf(b, 1, "");'),
        ]:
            with self.subTest(file=file, text=text):
                self.assertEqual(list(violations(*self.tree({file: text}))), [])

    def test_includes_run_one_way(self) -> None:
        self.rejects(
            "higher layer",
            [
                ("lib/kick.cpp", '#include "shmc/verify/check.hpp"'),
                ("lib/kick.cpp", '#include "../experiments/command/console.hpp"'),
                ("verify/checks/kick.cpp", '#include "shmc/study/bias.hpp"'),
                ("experiments/study/bias/plan.cpp", "#include <shmc/io/table.hpp>"),
                ("experiments/study/tests/bias_test.cpp", '#include "shmc/io/table.hpp"'),
                ("experiments/io/folder.cpp", '#include "experiments/command/console.hpp"'),
                ("proptests/kick.cpp", '#include "shmc/io/table.hpp"'),
                ("experiments/io/folder.cpp", '#include "python/bindings/call.hpp"'),
                ("experiments/command/bias.cpp", '#include "python/bindings/call.hpp"'),
            ],
        )

    def test_private_headers_stay_in_their_layer(self) -> None:
        self.rejects(
            "private",
            [
                ("experiments/study/bias/plan.cpp", '#include "verify/oracle/ode.hpp"'),
                ("experiments/io/report.cpp", '#include "../study/bias/plan.hpp"'),
                ("experiments/command/bias.cpp", '#include "experiments/io/model/text.hpp"'),
                ("experiments/paper/ledger.cpp", '#include "verify/oracle/ode.hpp"'),
                ("experiments/examples/own_test.cpp", '#include "verify/oracle/ode.hpp"'),
                ("python/bindings/bias.cpp", '#include "experiments/study/bias/plan.hpp"'),
                ("python/bindings/bias.cpp", '#include "experiments/command/console.hpp"'),
            ],
        )
        self.rejects("for tests", [("verify/checks/kick.cpp", '#include "verify/tests/support/budget.hpp"')])
        self.rejects("for tests", [("experiments/io/folder.cpp", '#include "shmc/proptests/generators.hpp"')])
        self.rejects("no layer", [("experiments/shared.hpp", "")])

    def test_public_headers_stand_alone(self) -> None:
        header = "verify/include/shmc/verify/solver.hpp"
        names = ('"verify/oracle/ode.hpp"', "<Eigen/Core>", "<fmt/format.h>", "<utf8.h>", "<rapidcheck.h>")
        self.rejects("public header", [(header, f"#include {name}") for name in names])

    def test_an_oracle_has_only_the_model(self) -> None:
        self.rejects(
            "an oracle",
            [
                ("verify/oracle/flow.cpp", "  #  include <shmc/random.hpp>"),
                ("verify/spectral/grid.cpp", '#include "shmc/verify/check.hpp"'),
                ("verify/include/shmc/verify/oracle.hpp", '#include "shmc/substep/kick.hpp"'),
            ],
        )

    def test_only_the_numerics_are_shared_between_layers(self) -> None:
        study = Path("experiments/study/plan.cpp")
        self.assertIsNone(objection(study, Path("verify/numerics/dense.hpp")))
        self.assertIsNotNone(objection(study, Path("verify/oracle/ode.hpp")))
        self.assertIsNotNone(objection(Path("lib/model/frame.cpp"), Path("verify/numerics/dense.hpp")))

    def test_libraries_are_silent(self) -> None:
        files = ("lib/kick.cpp", "verify/checks/kick.cpp", "experiments/study/plan.cpp", "experiments/io/folder.cpp")
        calls = ("std::cout << 1;", 'fmt::print("x");', 'std::printf("x");', "fputs(a, stderr);", "::write(2, a, 1);")
        self.rejects("may not print", [(file, call) for file in files for call in calls])
        self.rejects("signals", [(files[3], call) for call in ("std::signal(SIGINT, f);", "std::exit(1);")])


class Batch(TreeTest):
    def is_clean(self, last: str) -> bool:
        config = (Path(__file__).resolve().parents[2] / CONFIG).read_text()
        sources = {"verify/first.cpp": "int first() { return 1; }", "lib/tests/last.cpp": last}
        root, _ = self.tree({str(CONFIG): config, **sources})
        return clean_together(root, [Path(name) for name in sources], "-std=c++20")

    def test_a_finding_in_one_source_is_seen(self) -> None:
        self.assertTrue(self.is_clean("double half(int n) { return n / 2.0 + 1.0; }"))
        self.assertFalse(self.is_clean("double half(int n) { return n / 2 + 1.0; }"))


class Fingerprint(TreeTest):
    def of(self, changes: dict[str, str], flags: str = "-O2") -> str:
        return fingerprint(self.tree(changes)[0], Path("verify/oracle/flow.cpp"), flags)

    def test_it_ignores_the_checkout_and_unrelated_files(self) -> None:
        self.assertEqual(self.of({}), self.of({"lib/include/shmc/random.hpp": "int x;"}))

    def test_it_follows_every_input(self) -> None:
        self.assertNotEqual(self.of({}), self.of({}, flags="-DX"))
        for file in ("verify/oracle/flow.cpp", "lib/include/shmc/error.hpp", ".clang-tidy"):
            with self.subTest(file=file):
                self.assertNotEqual(self.of({}), self.of({file: "int x;"}))

"""Usage: licences.py BUILD WHEEL. Adds to an unpacked wheel the licence of all code in it that is not shmc's.

The list comes from the build: the shared libraries that auditwheel copied, and the headers that the compiler read.
"""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import distribution
from pathlib import Path

# The user's own system supplies these, and their headers put no condition on a program.
PLATFORM = re.compile(r"libc6|linux-libc|libcrypt|libgcc|libstdc\+\+|libpython")
COMMON_LICENCE = re.compile(r"/usr/share/common-licenses/[\w.-]*\w")


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def system_headers(build: Path) -> set[Path]:
    inputs = output("ninja", "-C", build, "-t", "inputs", "shmc_python").splitlines()
    read = output("ninja", "-C", build, "-t", "deps", *(name for name in inputs if name.endswith(".o")))
    headers = {(build / name).resolve() for name in set(re.findall(r"^ +(.+)$", read, re.MULTILINE))}
    known = [Path(folder).resolve() for folder in (build.parent, sys.prefix, sysconfig.get_path("include"))]
    return {header for header in headers if not any(map(header.is_relative_to, known))}


def copied_libraries(build: Path, wheel: Path) -> set[Path]:
    module = build / "python/shmc" / f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"
    linked = {Path(name).resolve() for name in re.findall(r"=> (/\S+)", output("ldd", module))}
    originals = {library.name: library for library in linked}
    return {originals[re.sub(r"-[0-9a-f]{8}(?=\.)", "", copy.name)] for copy in wheel.glob("shmc.libs/*")}


def owners(files: set[Path]) -> set[str]:
    """Their Debian packages. It fails on a file that has none, whose licence is then unknown."""
    # dpkg knows some files of /usr/lib as those of /lib.
    patterns = [f"*{str(file).removeprefix('/usr')}" if file.is_relative_to("/usr/lib") else file for file in files]
    return {line.split(":")[0] for line in output("dpkg-query", "--search", *patterns).splitlines()}


def main(build: Path, wheel: Path) -> None:
    folder = next(wheel.glob("*.dist-info")) / "licenses/third-party"
    folder.mkdir()
    index = ["This wheel holds code of the following. Debian's archive has the source of each Debian package.", ""]
    for package in sorted(owners(system_headers(build) | copied_libraries(build, wheel))):
        if PLATFORM.match(package):
            continue
        notice = Path("/usr/share/doc", package, "copyright")
        shutil.copyfile(notice, folder / package)
        for cited in map(Path, COMMON_LICENCE.findall(notice.read_text(encoding="utf-8"))):
            shutil.copyfile(cited, folder / cited.name)
        index.append(output("dpkg-query", "--show", "--showformat=Debian's ${Package} ${Version}", package))

    nanobind = distribution("nanobind")
    for file in nanobind.files or []:
        if file.name == "LICENSE" and "dist-info" in str(file):
            shutil.copyfile(str(file.locate()), folder / "nanobind")
    # nanobind's hash map has its licence only as the first comment of each header.
    header = Path(str(nanobind.locate_file("nanobind/ext/robin_map/include/tsl/robin_map.h")))
    (folder / "robin-map").write_text(header.read_text(encoding="utf-8").partition("*/")[0] + "*/\n")
    index.append(f"nanobind {nanobind.version}, with its robin-map")
    (folder / "README").write_text("\n".join(index) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

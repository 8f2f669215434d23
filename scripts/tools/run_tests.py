"""Builds the project and runs its checks, then prints one line of counts."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lint import checks, project_files
from project import BUILD, JOBS, ROOT, succeeds
from real_files import circuits, released, scorecard
from tally import Tally, of_program, one
from time_limit import within_limit
from wine import windows_zip, wine

WINDOWS = ROOT / "build-windows"
SANITIZED = ROOT / "build-sanitize"
SANITIZER_FLAGS = [
    "-g1",
    "-fno-sanitize-recover=all",
    # Checks on every use of a pointer. They make Eigen slow to compile, and add little to ASan's.
    "-fno-sanitize=null,alignment,vptr,pointer-overflow,object-size",
]
SANITIZER_OPTIONS = [
    "-Dtests=true",
    "-Db_sanitize=address,undefined",
    "-Db_lundef=false",
    "-Db_ndebug=false",
    "-Doptimization=1",
    f"-Dcpp_args={SANITIZER_FLAGS}",
    "-Dunity=on",
    "-Dunity_size=48",
]


def built(folder: Path, target: str) -> bool:
    return succeeds("ninja", "--quiet", "-C", folder, "-j", str(JOBS), target)


def program(*command: str | Path) -> Tally:
    """Shows its output only if it fails."""
    result = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
    )
    output = result.stdout.decode(errors="replace")
    if result.returncode != 0:
        print(output)
    return of_program(output, result.returncode == 0)


def meson_tests(folder: Path) -> Tally:
    log = folder / "meson-logs" / "testlog.json"
    log.unlink(missing_ok=True)
    options = ["--no-rebuild", "--print-errorlogs", "--num-processes", str(JOBS)]
    succeeded = succeeds("meson", "test", "-C", folder, *options)
    tally = Tally()
    for line in log.read_text().splitlines() if log.exists() else []:
        test = json.loads(line)
        output = test["stdout"] + test.get("stderr", "")
        skipped = test["result"] == "SKIP"
        tally += Tally(skipped=1) if skipped else of_program(output, test["result"] == "OK")
    if not (succeeded or tally.failed):
        tally += one(False)
    return tally


def lint() -> Tally:
    tally = Tally()
    for name, check in checks(project_files()).items():
        succeeded = check()
        print(f"{name}: {'clean' if succeeded else 'FAILED'}")
        tally += one(succeeded)
    return tally


def sanitize() -> Tally:
    configured = (SANITIZED / "build.ninja").exists() or succeeds(
        "meson", "setup", SANITIZED, *SANITIZER_OPTIONS
    )
    ready = configured and built(SANITIZED, "meson-test-prereq")
    return meson_tests(SANITIZED) if ready else one(False)


def windows() -> Tally:
    """Cross-builds the zip and the tests, and runs those under wine."""
    with wine():
        if not succeeds("scripts/windows", "installables", "meson-test-prereq"):
            return one(False)
        tally = meson_tests(WINDOWS)
        tally += windows_zip()
        return tally


def unit_tests(folder: str, pattern: str = "*_test.py", *settings: str) -> Tally:
    return program(
        "env", *settings, sys.executable, "-m", "unittest", "discover", "-s", folder, "-p", pattern
    )


@dataclass
class Stage:
    check: Callable[[], Tally]
    # Several times what it takes on two cores with empty caches, so that only a hang meets it.
    limit_minutes: int
    needs: tuple[str, ...] = ()  # The jobs of scripts/setup, beside those of the build.


BUILD_STAGE = Stage(lambda: one(built(BUILD, "all")), 40)
QUICK_STAGES = {
    "tests": Stage(lambda: meson_tests(BUILD), 25),
    "client": Stage(lambda: program(sys.executable, "tests/plugin/client_test.py"), 5),
    "python": Stage(
        lambda: unit_tests("tests/python", "*_test.py", f"PYTHONPATH={BUILD / 'python'}"), 10
    ),
    "scripts": Stage(lambda: unit_tests("tests/scripts"), 10),
}
RELEASE_STAGES = {
    "lint": Stage(lint, 40, ("lint",)),
    "packages": Stage(lambda: unit_tests("tests/packages"), 60, ("demo", "package", "wheel")),
    "scorecard": Stage(scorecard, 25),
    "circuits": Stage(circuits, 40),
    "released": Stage(released, 10),
    "windows": Stage(windows, 40, ("windows",)),
    "sanitize": Stage(sanitize, 60),
}
STAGES = QUICK_STAGES | RELEASE_STAGES
GROUPS = {"quick": list(QUICK_STAGES), "release": list(RELEASE_STAGES)}


def run(name: str, stage: Stage) -> Tally:
    print(f"== {name}")
    if stage.needs and not succeeds("scripts/setup", *stage.needs):
        return one(False)
    start = os.times()
    factor = float(os.environ.get("SNPICE_TIME_FACTOR", "1"))
    tally = within_limit(name, stage.check, 60 * stage.limit_minutes * factor)
    end = os.times()
    busy = end.children_user + end.children_system - start.children_user - start.children_system
    print(f"== {name} took {end.elapsed - start.elapsed:.0f} s, {busy:.0f} s of CPU ({tally})")
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/test", description=__doc__)
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=", ".join(GROUPS | STAGES))
    words = parser.parse_args().stages or ["quick"]
    names = [name for word in words for name in GROUPS.get(word, [word])]
    if unknown := set(names) - set(STAGES):
        parser.error(f"there is no stage {', '.join(unknown)}")

    with tempfile.TemporaryDirectory() as cache:
        os.environ.update(
            SNPICE_CACHE=cache,
            BOOST_TEST_REPORT_LEVEL="detailed",
            BOOST_TEST_COLOR_OUTPUT="no",
            UBSAN_OPTIONS="print_stacktrace=1",
        )
        total = run("build", BUILD_STAGE)
        for name in [] if total.failed else names:
            total += run(name, STAGES[name])
    print(f"{total.skipped} skipped\n{total.passed} passed, {total.failed} failed")
    return 1 if total.failed else 0


if __name__ == "__main__":
    sys.exit(main())

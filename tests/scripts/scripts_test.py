"""The demo, an installation away from the checkout, and the counting of test results."""

import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts/tools"))

from real_files import tally_of  # noqa: E402
from tally import Tally, of_program  # noqa: E402

# 50 ohms in parallel with 2 pF.
DECK = """An RC load
V1 in 0 dc 1
R1 in out 150
A1 [out] load
.model load touchstone(file="Load.s1p")
.tran 10p 1n
.meas tran level find v(out) at=1n
.end
"""


def reflection(hz):
    admittance = 1 + 2j * math.pi * hz * 2e-12 * 50
    return (1 - admittance) / (1 + admittance)


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed:\n{result.stdout}{result.stderr}")
    return result.stdout + result.stderr


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.root = cls.home / "root"
        run("meson", "install", "-C", ROOT / "build", "--no-rebuild", "--destdir", cls.root)
        cls.snpice = next(cls.root.rglob("bin/snpice"))
        cls.work = cls.home / "work"
        cls.work.mkdir()
        rows = [(hz, reflection(hz)) for hz in range(0, 10**10, 10**8)]
        lines = [f"{hz} {s.real} {s.imag}\n" for hz, s in rows]
        (cls.work / "Load.s1p").write_text("# Hz S RI R 50\n" + "".join(lines))
        (cls.work / "deck.cir").write_text(DECK)

    def as_user(self, *command, **variables):
        kept = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
        environment = kept | {"PATH": os.environ["PATH"], "HOME": str(self.home)} | variables
        return run(*command, cwd=self.work, env=environment)

    def test_stock_ngspice_runs_a_deck_after_setup(self):
        self.assertIn(f"{self.root}/usr/local/lib/ngspice", self.as_user(self.snpice, "setup"))
        log = self.as_user("ngspice", "-b", "deck.cir")
        self.assertAlmostEqual(float(re.search(r"level\s*=\s*(\S+)", log)[1]), 0.25, places=4)

    def test_an_outside_program_builds_and_runs(self):
        description = next(self.root.rglob("snpice.pc"))
        prefix = f"--define-variable=prefix={self.snpice.parents[1]}"
        flags = run("pkg-config", prefix, "--cflags", "--libs", description)
        source = Path(__file__).with_name("outside_program.cpp")
        self.as_user("g++", "-std=c++20", source, "-o", "outside", *shlex.split(flags))
        printed = self.as_user("./outside", "Load.s1p", LD_LIBRARY_PATH=description.parents[1])
        self.assertAlmostEqual(float(printed), abs(reflection(1e9)), places=3)

    def test_the_manual_has_every_command_and_flag(self):
        page = self.as_user("man", "--warnings", "-l", next(self.root.rglob("snpice.1")))
        self.assertNotIn("warning:", page)
        for words in ["snpice fit", "snpice check", "snpice setup", "--tol", "SNPICE_CACHE"]:
            self.assertIn(words, page)


class Demo(unittest.TestCase):
    def test_the_demo_plots_a_signal_that_has_crossed_the_link(self):
        run(ROOT / "scripts/demo")
        self.assertTrue((ROOT / "build/demo/link.png").read_bytes().startswith(b"\x89PNG"))
        rows = (ROOT / "build/demo/link.txt").read_text().splitlines()
        received = [float(row.split()[2]) for row in rows]
        self.assertTrue(-0.5 < min(received) < -0.2 and 0.2 < max(received) < 0.5)


class Counting(unittest.TestCase):
    def setUp(self):
        self.enterContext(redirect_stdout(StringIO()))

    def test_no_failure_is_lost(self):
        report = '  Test case "a" has passed with:\n  Test case "b" was skipped\n'
        self.assertEqual(of_program(report, True), Tally(1, 0, 1))
        self.assertEqual(of_program(report, False), Tally(1, 1, 1))
        self.assertEqual(of_program(report + '  Test case "c" was aborted\n', False), Tally(1, 1, 1))
        self.assertEqual(of_program("Segmentation fault", False), Tally(0, 1, 0))
        closing = "Ran 5 tests in 1s\n\nFAILED (failures=1, errors=1, skipped=1)\n"
        self.assertEqual(of_program(closing, False), Tally(2, 2, 1))

    def test_a_known_miss_is_skipped_only_within_its_ceiling(self):
        def scored(rms, more=""):
            return tally_of(
                f"ok   file=a.s2p rms=1e-4\nMISS file=P1-MSL_Stepped_140-P2.s2p rms={rms}\n"
                f"       rms over 0.001\n{more}1 of 2 files meet every target\n"
            )

        self.assertEqual(scored(0.008), Tally(1, 0, 1))
        self.assertEqual(scored(0.009), Tally(1, 1, 0))
        self.assertEqual(scored(0.008, "       sigma over 1\n"), Tally(1, 1, 0))
        self.assertEqual(tally_of("ok   file=a.s2p\nTraceback"), Tally(1, 1, 0))


if __name__ == "__main__":
    unittest.main()

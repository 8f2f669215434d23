"""The demo, and each kind of installation away from the checkout."""

import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts/tools"))

from project import JOBS  # noqa: E402

STAGING = tempfile.TemporaryDirectory()
unittest.addModuleCleanup(STAGING.cleanup)

PYTHON = "/usr/bin/python3"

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


def clone_into(folder):
    """The working tree as it stands, committed elsewhere and cloned from that URL."""
    origin = folder / "origin.git"
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    run(*git, "init", "--bare", origin)
    for words in (["add", "--all"], ["commit", "--no-gpg-sign", "--message=Test"]):
        run(*git, f"--git-dir={origin}", f"--work-tree={ROOT}", *words, cwd=ROOT)
    run(*git, "clone", origin.as_uri(), folder / "clone")
    return folder / "clone"


def setUpModule():
    """Installs each way from a clone, as docs/install.md says, and then deletes the clone."""
    with tempfile.TemporaryDirectory() as folder:
        clone = clone_into(Path(folder))
        settings = os.environ | {"CCACHE_BASEDIR": str(clone)}
        # With the flags of the developers' build, ccache has these compiled already.
        options = ["-Dwerror=true", "-Dunity=on", "-Dunity_size=48"]
        run("meson", "setup", "build", *options, cwd=clone)
        run("ninja", "-C", "build", "-j", str(JOBS), "installables", cwd=clone, env=settings)
        run(
            "meson",
            "install",
            "-C",
            "build",
            "--no-rebuild",
            "--destdir",
            WithMeson.root,
            cwd=clone,
        )
        run(clone / "scripts/package", "deb", "-Dwerror=true")
        (package,) = clone.glob("build-package/snpice_*.deb")
        run("dpkg-deb", "--raw-extract", package, AsPackage.root)
        run(clone / "scripts/package", "archive")
        AsArchive.file = next(clone.glob("build-package/snpice-*.tar.gz"))
        AsArchive.root.mkdir()
        run("tar", "xf", AsArchive.file, "--strip-components=1", "-C", AsArchive.root)
        run(clone / "scripts/package", "wheel", env=os.environ | {"PYTHON": PYTHON})
        (AsWheel.file,) = clone.glob("build-package/snpice-*.whl")
        for kind, source in ((AsWheel, AsWheel.file), (WithPip, ".")):
            run(PYTHON, "-m", "venv", kind.root)
            run(kind.root / "bin/pip", "install", source, cwd=clone, env=settings)


class Installed:
    """What must work after any kind of installation, which is staged under `root`."""

    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.snpice = self.root / self.prefix / "bin/snpice"
        self.work = self.home / "work"
        self.work.mkdir()
        rows = [(hz, reflection(hz)) for hz in range(0, 10**10, 10**8)]
        lines = [f"{hz} {s.real} {s.imag}\n" for hz, s in rows]
        (self.work / "Load.s1p").write_text("# Hz S RI R 50\n" + "".join(lines))
        (self.work / "deck.cir").write_text(DECK)

    def as_user(self, *command, **variables):
        kept = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
        environment = kept | {"PATH": os.environ["PATH"], "HOME": str(self.home)} | variables
        return run(*command, cwd=self.work, env=environment)

    def assert_divides(self, log):
        self.assertAlmostEqual(float(re.search(r"level\s*=\s*(\S+)", log)[1]), 0.25, places=4)

    def test_the_command_runs_a_deck_with_no_setup(self):
        self.assert_divides(self.as_user(self.snpice, "run", "deck.cir"))

    def test_stock_ngspice_runs_a_deck_after_setup(self):
        (plugin,) = (self.root / self.prefix / "lib").rglob("snpice.cm")
        self.assertIn(str(plugin), self.as_user(self.snpice, "setup"))
        self.assert_divides(self.as_user(os.environ.get("NGSPICE", "ngspice"), "-b", "deck.cir"))

    def test_the_notices_hold_the_licences_of_what_is_embedded(self):
        text = next(self.root.rglob("snpice/NOTICES.txt")).read_text()
        for words in [
            "The OpenBLAS Project",
            "Mozilla Public License Version 2.0",
            "Boost Software License",
            "Victor Zverovich",
            "Niels Lohmann",
            "Yann Collet",
            "Dan Vanderkam",
            "University of Cincinnati",
        ]:
            self.assertTrue(words in text, words)


class WithManual(Installed):
    def test_the_manual_has_every_command_and_flag(self):
        page = self.as_user("man", "--warnings", "-l", next(self.root.rglob("snpice.1*")))
        self.assertNotIn("warning:", page)
        for words in ["snpice fit", "snpice check", "snpice setup", "--tol", "SNPICE_CACHE"]:
            self.assertIn(words, page)


class ForPython(Installed):
    prefix = "."

    def test_the_module_fits_a_file(self):
        code = "import snpice; print(abs(snpice.fit('Load.s1p').response(1e9)[0, 0]))"
        printed = self.as_user(self.root / "bin/python", "-c", code)
        self.assertAlmostEqual(float(printed), abs(reflection(1e9)), places=3)


class WithPip(ForPython, unittest.TestCase):
    root = Path(STAGING.name) / "pip"


class AsWheel(ForPython, unittest.TestCase):
    root = Path(STAGING.name) / "wheel"

    def test_it_asks_for_no_glibc_after_2_28(self):
        if "manylinux_2_28" not in self.file.name:
            self.skipTest("without conda there is no old glibc")
        package = next(self.root.rglob("site-packages/snpice"))
        binaries = [*package.glob("*.so"), package / "bin/snpice", package / "plugin/snpice.cm"]
        releases = re.findall(r"GLIBC_2\.(\d+)", run("objdump", "-p", *binaries))
        self.assertLessEqual(max(map(int, releases)), 28)


class WithMeson(WithManual, unittest.TestCase):
    root = Path(STAGING.name) / "meson"
    prefix = "usr/local"


class AsPackage(WithManual, unittest.TestCase):
    root = Path(STAGING.name) / "package"
    prefix = "usr"

    def test_it_depends_on_ngspice_and_on_the_libraries_that_it_links(self):
        control = (self.root / "DEBIAN/control").read_text()
        depends = re.search(r"^Depends: (.*)", control, re.MULTILINE)[1]
        for package in ["ngspice", "libngspice0", "libstdc++6", "libklu1"]:
            self.assertIn(package, [clause.split()[0] for clause in depends.split(",")])

    def test_an_outside_program_builds_and_runs(self):
        description = next(self.root.rglob("snpice.pc"))
        staged = self.work / "snpice.pc"
        staged.write_text(description.read_text().replace("prefix=", f"prefix={self.root}", 1))
        flags = run("pkg-config", "--cflags", "--libs", staged)
        source = Path(__file__).with_name("outside_program.cpp")
        self.as_user("g++", "-std=c++20", source, "-o", "outside", *shlex.split(flags))
        printed = self.as_user("./outside", "Load.s1p", LD_LIBRARY_PATH=description.parents[1])
        self.assertAlmostEqual(float(printed), abs(reflection(1e9)), places=3)


class AsArchive(WithManual, unittest.TestCase):
    root = Path(STAGING.name) / "archive"
    prefix = "."

    def test_it_needs_only_the_run_time_libraries(self):
        for file in [self.snpice, self.root / "lib/ngspice/snpice.cm"]:
            needed = re.findall(r"NEEDED\s+(?:lib)?([\w+]+)", run("objdump", "-p", file))
            self.assertIn("c", needed)
            self.assertLessEqual(set(needed), {"c", "m", "dl", "pthread", "ld", "gcc_s", "stdc++"})

    def test_it_runs_on_glibc_2_28(self):
        if "glibc2.28" not in self.file.name:
            self.skipTest("without conda there is no old glibc")
        sysroot = Path(run(ROOT / "scripts/old-glibc").strip())
        loader = next(sysroot.glob("lib64/ld-linux*"))
        old = [loader, "--inhibit-cache", "--library-path", f"{sysroot}/lib64:{sysroot}/../../lib"]
        self.assertIn("passive", self.as_user(*old, self.snpice, "fit", "Load.s1p"))
        plugin = self.root / "lib/ngspice/snpice.cm"
        self.assertIn(f"{sysroot}/lib64/libc.so.6", self.as_user(*old, "--list", plugin))


class Demo(unittest.TestCase):
    def test_the_demo_plots_a_signal_that_has_crossed_the_link(self):
        run(ROOT / "scripts/demo")
        self.assertTrue((ROOT / "build/demo/link.png").read_bytes().startswith(b"\x89PNG"))
        rows = (ROOT / "build/demo/link.txt").read_text().splitlines()
        received = [float(row.split()[2]) for row in rows]
        self.assertTrue(-0.5 < min(received) < -0.2 and 0.2 < max(received) < 0.5)


if __name__ == "__main__":
    unittest.main()

"""The counting and timing of stages."""

import os
import select
import subprocess
import sys
import tempfile
import unittest
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from unittest.mock import patch

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts/tools"))

from real_files import circuits, released, tally_of  # noqa: E402
from tally import Tally, of_program  # noqa: E402
from time_limit import within_limit  # noqa: E402


class Counting(unittest.TestCase):
    def setUp(self):
        self.enterContext(redirect_stdout(StringIO()))

    def test_no_failure_is_lost(self):
        report = '  Test case "a" has passed with:\n  Test case "b" was skipped\n'
        self.assertEqual(of_program(report, True), Tally(1, 0, 1))
        self.assertEqual(of_program(report, False), Tally(1, 1, 1))
        self.assertEqual(
            of_program(report + '  Test case "c" was aborted\n', False), Tally(1, 1, 1)
        )
        self.assertEqual(of_program("Segmentation fault", False), Tally(0, 1, 0))
        closing = "Ran 5 tests in 1s\n\nFAILED (failures=1, errors=1, skipped=1)\n"
        self.assertEqual(of_program(closing, False), Tally(2, 2, 1))

    def test_a_known_miss_is_skipped_only_within_its_ceiling(self):
        def scored(error, more=""):
            return tally_of(
                f"ok   parts/a.s2p error=1e-4\nMISS parts/cel_ce3520k3_fet.s2p error={error}\n"
                f"       error outside 0 to 0.002\n{more}1 of 2 parts meet every target\n"
            )

        self.assertEqual(scored(0.005), Tally(1, 0, 1))
        self.assertEqual(scored(0.006), Tally(1, 1, 0))
        self.assertEqual(scored(0.005, "       mu outside 1 to inf\n"), Tally(1, 1, 0))
        self.assertEqual(tally_of("ok   file=a.s2p\nTraceback"), Tally(1, 1, 0))

    def test_a_known_miss_of_a_deck_is_held_to_its_ceiling_too(self):
        def scored(text):
            return tally_of(
                f"MISS package_resistance \n       ohms: {text}\n0 of 1 decks are right"
            )

        self.assertEqual(scored("0.209 for 0.16"), Tally(0, 0, 1))
        self.assertEqual(scored("0.22 for 0.16"), Tally(0, 1, 0))
        self.assertEqual(scored("no result"), Tally(0, 1, 0))

    def test_outside_cases_count_one_by_one_and_are_skipped_without_their_tools(self):
        shared = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(patch("real_files.SHARED", shared))
        self.assertEqual((circuits(), released()), (Tally(0, 0, 4), Tally(0, 0, 1)))

        def prints(tool, text):
            (shared / "tools").mkdir(exist_ok=True)
            (shared / "tools" / tool).write_text(f"print({text!r})")

        prints("twins.py", "ok   a\nMISS b \n       seed 1, droop: 1 for 2\n1 of 2 twins agree")
        prints("parts.py", "ok   c.s2p error=0.1\nTraceback")
        prints("decks.py", "ok   d\nok   e\n2 of 2 decks are right")
        for silent, passed in [(1, 1), (2, 0)]:
            prints(
                "survey.py",
                f"490 of 500 are right, quick and quiet; {silent} silently wrong, 0 refused, "
                "3 slow, 2 wrong and warned, 3 needless warning",
            )
            self.assertEqual(circuits(), Tally(4 + passed, 3 - passed, 0))
        for closing, passed in [("0 breaks in 1", 1), ("10 breaks in 1", 0), ("0 breaks in 0", 0)]:
            prints("released.py", f"{closing} releases")
            self.assertEqual(released(), Tally(passed, 1 - passed, 0))


class TimeLimits(unittest.TestCase):
    def setUp(self):
        self.shown = self.enterContext(redirect_stdout(StringIO()))

    def test_a_stage_gives_its_tally_and_a_crash_fails(self):
        self.assertEqual(within_limit("quick", lambda: Tally(3, 0, 1), 600), Tally(3, 0, 1))
        self.assertEqual(within_limit("broken", lambda: os._exit(0), 600), Tally(0, 1, 0))
        self.assertIn("broken ended without a result", self.shown.getvalue())

    def test_a_hang_is_named_and_leaves_no_process(self):
        # The pipe ends only when the last process that holds it does.
        reader, writer = os.pipe()
        script = "(setsid sleep 901 &); trap '' TERM; sleep 902 & wait"
        tally = within_limit(
            "stuck", lambda: subprocess.run(["sh", "-c", script], stdout=writer, check=False), 5
        )
        os.close(writer)
        self.assertEqual(tally, Tally(0, 1, 0))
        for words in ["the stage stuck overran its limit of 5 s", "  sleep 901", "  sleep 902"]:
            self.assertIn(words, self.shown.getvalue())
        self.assertEqual(select.select([reader], [], [], 60)[0], [reader])
        self.assertEqual(os.read(reader, 1), b"")
        os.close(reader)


if __name__ == "__main__":
    unittest.main()

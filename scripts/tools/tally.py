"""Counts of test results, and how to read them from each kind of test program."""

import re
from dataclasses import dataclass
from typing import Self


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: int = 0

    def __iadd__(self, other: Self) -> Self:
        self.passed += other.passed
        self.failed += other.failed
        self.skipped += other.skipped
        return self

    def __str__(self) -> str:
        return f"{self.passed} passed, {self.failed} failed, {self.skipped} skipped"


def one(succeeded: bool) -> Tally:
    return Tally(passed=int(succeeded), failed=int(not succeeded))


def skip(what: str) -> Tally:
    print(f"skipped: {what}")
    return Tally(skipped=1)


def boost_cases(output: str) -> Tally:
    """From Boost.Test's detailed report."""
    tally = Tally()
    for name, result in re.findall(r'^\s*Test case "(.*)" (?:has|was) (\w+)', output, re.MULTILINE):
        tally += skip(name) if result == "skipped" else one(result == "passed")
    return tally


def unittest_cases(output: str) -> Tally:
    ran = re.search(r"^Ran (\d+) tests? in .*\n\n(.*)", output, re.MULTILINE)
    if not ran:
        return Tally()
    counts = {kind: int(count) for kind, count in re.findall(r"(\w+)=(\d+)", ran[2])}
    failed = counts.get("failures", 0) + counts.get("errors", 0)
    skipped = counts.get("skipped", 0)
    return Tally(max(0, int(ran[1]) - failed - skipped), failed, skipped)


def of_program(output: str, succeeded: bool) -> Tally:
    """A program's cases, or else the program as one. A failure outside any case counts too."""
    tally = boost_cases(output)
    tally += unittest_cases(output)
    if tally == Tally() or not (succeeded or tally.failed):
        tally += one(succeeded)
    return tally

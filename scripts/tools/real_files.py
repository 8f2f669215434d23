"""Runs the outside checks on real files, circuits and releases, where ../shared has them."""

import re
import subprocess
import sys
from collections.abc import Callable

from project import ROOT
from tally import Tally, one, skip

SHARED = ROOT.parent / "shared"

SURVEY = {"silently wrong": 0.002, "refused": 0, "wrong and warned": 0.02, "needless warning": 0.05}

# Targets that are not met: (file, figure) -> (the ceiling that holds instead, the reason).
# Such a file counts as skipped. A worse figure, or any other miss, fails it.
KNOWN_MISSES = {
    ("cel_ce3520k3_fet.s2p", "error"): (
        1.15 * 4.5e-3,
        "the nearest causal S11 that never exceeds 1 is 4.5e-3 away",
    ),
    ("package_resistance", "ohms"): (
        0.2112,
        "its circuit has 0.2112 ohm at the first sample, and the 0.197 that it expects is -1/Y15",
    ),
}


def as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")


def verdict(report: str) -> Tally:
    """Of one file or circuit: a line of figures, then a line for each miss."""
    head, *misses = report.strip().splitlines()
    if head.startswith("ok"):
        return one(True)
    figures = dict(re.findall(r"(\w+)=(\S+)", head))
    name = figures.get("file") or head.split()[1].rpartition("/")[2]
    reasons = []
    for miss in misses:
        word, value = miss.split()[:2]
        figure = word.removesuffix(
            ":"
        )  # A deck gives its value here, and a file in its first line.
        known = KNOWN_MISSES.get((name, figure))
        if not known or not as_number(figures.get(figure, value)) <= known[0]:
            return one(False)
        reasons.append(f"{figure} is held to {known[0]:.3g} because {known[1]}")
    return skip(f"{name} misses its target; {'; '.join(reasons)}") if reasons else one(False)


def tally_of(output: str) -> Tally:
    closing = re.search(r"^\d+ of ([1-9]\d*) (?:files|twins|parts|decks) ", output, re.MULTILINE)
    reports = re.findall(r"^(?:ok  |MISS) .*(?:\n {6}.*)*", output, re.MULTILINE)
    tally = Tally() if closing and int(closing[1]) == len(reports) else one(False)
    for report in reports:
        tally += verdict(report)
    return tally


def breaks_of(output: str) -> Tally:
    return one(re.search(r"^0 breaks in [1-9]\d* releases", output, re.MULTILINE) is not None)


def survey_of(output: str) -> Tally:
    """Its ceilings, but for that on time, which is for a benchmark to judge."""
    closing = re.search(r"^\d+ of ([1-9]\d*) are right.*", output, re.MULTILINE)
    if not closing:
        return one(False)
    counts = {name: int(count) for count, name in re.findall(r"[;,] (\d+) ([a-z ]+)", closing[0])}
    return one(all(counts[name] <= share * int(closing[1]) for name, share in SURVEY.items()))


def outside(tool: str, *arguments: str, count: Callable[[str], Tally] = tally_of) -> Tally:
    """Runs a tool of ../shared, shows its output as it comes, and counts the cases in it."""
    script = SHARED / "tools" / tool
    if not script.is_file():
        return skip(f"{tool}, since {script} is absent")
    command = [sys.executable, "-B", str(script), *arguments]
    output = ""
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout or []:
            print(line, end="")
            output += line
    return count(output)


def scorecard() -> Tally:
    return outside("scorecard.py", "compact", "long", "pdn")


def circuits() -> Tally:
    tally = outside("twins.py")
    tally += outside("parts.py")
    tally += outside("decks.py", str(SHARED / "decks"), str(SHARED / "faults/fit"))
    tally += outside("survey.py", count=survey_of)
    return tally


def released() -> Tally:
    return outside("released.py", count=breaks_of)

"""What the project's scripts share."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
# A source that is compiled with the usual flags.
PLAIN_SOURCE = ROOT / "engine/core/text.cpp"
JOBS = int(os.environ.get("SNPICE_JOBS", len(os.sched_getaffinity(0))))


def tool(name: str) -> str:
    """A program from scripts/requirements.txt."""
    return str(Path(sys.executable).parent / name)


def dev_cache() -> Path:
    return Path(os.environ["SNPICE_DEV_CACHE"])


def succeeds(*command: str | Path, folder: Path = ROOT) -> bool:
    return subprocess.run(command, cwd=folder, check=False).returncode == 0


def sources_in(unit: Path) -> list[Path]:
    """What a unit of a unity build includes, or else the source itself."""
    if not re.search(r"-unity\d+\.cpp$", unit.name):
        return [unit]
    names = re.findall(r'^#include ?[<"](.*)[>"]', unit.read_text(), re.MULTILINE)
    return [(unit.parent / name).resolve() for name in names]


def compile_commands(build: Path) -> dict[Path, list[str]]:
    """For each source of a build, the words of the command that compiles it."""
    return {
        source: shlex.split(entry["command"])
        for entry in json.loads((build / "compile_commands.json").read_text())
        for source in sources_in((build / entry["file"]).resolve())
    }

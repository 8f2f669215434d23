"""What the project's scripts share."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
JOBS = int(os.environ.get("SNPICE_JOBS", len(os.sched_getaffinity(0))))


def tool(name: str) -> str:
    """A program from scripts/requirements.txt."""
    return str(Path(sys.executable).parent / name)


def dev_cache() -> Path:
    return Path(os.environ["SNPICE_DEV_CACHE"])

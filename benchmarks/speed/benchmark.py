"""Measures speed, and prints the tables of docs/performance.md. Run it on an idle machine."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import growth
from beside_peer import compare
from runs import ROOT, SHARED

PARTS = ("files", "ports", "samples", "steps")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--jobs", type=int, default=1, help="files that scikit-rf fits at once")
    parser.add_argument("--limit", type=float, default=150, help="its seconds for each file")
    arguments = parser.parse_args()
    parts = arguments.parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    if set(parts) != {"steps"} and not (SHARED / "data").is_dir():
        parser.error(f"the real files are not in {SHARED / 'data'}")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["SNPICE_CACHE"] = str(folder / "exports")
        if "files" in parts:
            compare(folder, arguments.jobs, arguments.limit)
        if "ports" in parts:
            growth.ports(folder)
        if "samples" in parts:
            growth.samples(folder)
        if "steps" in parts:
            print(flush=True)
            subprocess.run([ROOT / "build/benchmarks/stepping"], check=True)


if __name__ == "__main__":
    main()

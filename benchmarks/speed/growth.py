"""How a fit's time and memory grow with ports and samples, and a power network's transient."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from runs import ROOT, SHARED, block, fit, nodes, simulate, table


def memory_limit_mb(summary: dict[str, Any]) -> float:
    """Twenty times the samples as doubles, and 200 MB."""
    return float(20 * 16 * summary["ports"] ** 2 * summary["points"] / 2**20 + 200)


def ports(folder: Path) -> None:
    rows = []
    for count in (8, 45, 128):
        case = folder / f"ports{count}"
        make = [sys.executable, "-B", str(SHARED / "tools/pdn.py"), "make", str(case)]
        subprocess.run([*make, "--ports", str(count)], check=True)
        file = case / f"plane.s{count}p"
        alone, _ = fit(file, case, threads=1)
        paired, summary = fit(file, case, threads=2)
        circuits = [block(count, file), [".include exact.sp", f"X1 {nodes(count)} exact"]]
        loaded = [[*circuit, ".include loads.inc"] for circuit in circuits]
        # At 128 ports ngspice needs minutes to factorise the block's dense matrix at every step.
        times = simulate(loaded, "tran 50p 1u", case) if count == 45 else []
        rows.append(
            [
                str(count),
                str(summary["order"]),
                f"{paired.seconds:.3g} ({alone.seconds:.3g})",
                f"{summary['enforcement_seconds']:.2g}",
                f"{paired.megabytes:.0f} ({memory_limit_mb(summary):.0f})",
                f"{times[0]:.3g} ({times[1]:.3g})" if times else "",
            ]
        )
    table(
        "Ports | Poles | Seconds (one thread) | Of which passivity | MB (limit) | "
        "Transient, s (exact circuit)",
        rows,
    )


def samples(folder: Path) -> None:
    """Each file's own model is sampled on two grids, and fitted again."""
    rows = []
    for name, points in (
        ("compact/ansys_ssn_board_6port.s6p", 2000),
        ("long/te_smt_io_10in_thru.s4p", 4000),
    ):
        source = SHARED / "data" / name
        runs = []
        for count in (points, 10 * points):
            file = folder / f"resampled{source.suffix}"
            export = [str(ROOT / "build/cli/snpice"), "export", "--quiet", str(source)]
            subprocess.run([*export, "--points", str(count), "-o", str(file)], check=True)
            runs.append(fit(file, folder, threads=2))
        (few, _), (many, summary) = runs
        rows.append(
            [
                name,
                str(points),
                f"{many.seconds / few.seconds:.1f}",
                f"{many.megabytes / few.megabytes:.1f}",
                f"{many.megabytes:.0f} ({memory_limit_mb(summary):.0f})",
            ]
        )
    table("Model of | Samples | 10 times the samples: time | Memory | MB (limit)", rows)

"""How a fit's time and memory grow with ports and samples, and a power network's transient."""

import subprocess
import sys
from pathlib import Path

from runs import ROOT, SHARED, block, fit, nodes, simulate, table


def ports(folder: Path) -> None:
    rows = []
    for count in (8, 45, 128):
        case = folder / f"ports{count}"
        make = [sys.executable, "-B", str(SHARED / "tools/pdn.py"), "make", str(case)]
        subprocess.run([*make, "--ports", str(count)], check=True)
        file = case / f"plane.s{count}p"
        result, summary = fit(file, case, threads=2)
        loads, analysis = [".include loads.inc"], "tran 50p 1u"
        seconds = simulate(block(count, file) + loads, analysis, case)
        exact = [".include exact.sp", f"X1 {nodes(count)} exact", *loads]
        rows.append(
            [
                str(count),
                str(summary["order"]),
                f"{summary['fit_seconds']:.2g}",
                f"{summary['enforcement_seconds']:.2g}",
                f"{result.megabytes:.0f}",
                f"{seconds:.2g}",
                f"{simulate(exact, analysis, case):.3g}" if count == 45 else "",
            ]
        )
    table("Ports | Poles | Fit, s | Passivity, s | MB | Transient, s | Exact circuit, s", rows)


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
            runs.append(fit(file, folder, threads=2)[0])
        few, many = runs
        rows.append(
            [
                name,
                str(points),
                f"{many.seconds / few.seconds:.1f}",
                f"{many.megabytes / few.megabytes:.1f}",
            ]
        )
    table("Model of | Samples | 10 times the samples: time | Memory", rows)

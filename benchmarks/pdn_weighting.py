#!/usr/bin/env python3
"""Draw the curves of pdn_weighting: build/benchmarks/pdn_weighting | pdn_weighting.py FIGURE.png"""

import sys

import numpy as np
from matplotlib.figure import Figure

CASES = (
    ("neither", "unweighted", "#c4342d"),
    ("fit", "weighted fit", "#e8a01e"),
    ("both", "weighted fit and enforcement", "#23864b"),
)


def main() -> None:
    curves = np.genfromtxt(sys.stdin, delimiter=",", names=True)
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    impedance, error = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    impedance.loglog(curves["hz"], curves["data"], color="#1f62b4", linewidth=3, label="data")
    for column, label, colour in CASES:
        impedance.loglog(curves["hz"], curves[column], "--", color=colour, label=label)
        error.loglog(curves["hz"], 100 * curves[f"{column}_error"], color=colour)
    impedance.set(xlabel="Frequency (Hz)", ylabel="Loaded |Z| (ohm)")
    error.set(xlabel="Frequency (Hz)", ylabel="Error of the passive model (%)")
    impedance.legend(frameon=False)
    for axes in (impedance, error):
        axes.grid(color="#e6e9ee")
    figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()

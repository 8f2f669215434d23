"""scikit-rf's way from a Touchstone file to a subcircuit: peer.py FILE.

Writes peer.sp, and prints a line of JSON after the fit and after enforcement. Times leave out
Python's start and the measuring of the model.
"""

import json
import sys
import time
import warnings
from typing import Any

import numpy as np
import numpy.typing as npt
import skrf

# Ten times the default. It changes nothing where the default is not what stops the fit.
MOST_POLES = 1000


def response(model: Any, hz: npt.NDArray[np.float64]) -> Any:  # noqa: ANN401
    s = 2j * np.pi * hz[:, None]
    upper = 1 / (s - model.poles) @ model.residues.T
    lower = (model.poles.imag != 0) / (s - model.poles.conj()) @ model.residues.conj().T
    ports = model.network.nports
    return (upper + lower + model.constant_coeff).reshape(-1, ports, ports)


def report(model: Any, seconds: float, enforced: bool) -> None:  # noqa: ANN401
    data = model.network
    model.write_spice_subcircuit_s("peer.sp")
    squares = abs(response(model, data.f) - data.s) ** 2
    top = data.f[-1]
    grid = np.concatenate([np.linspace(0, 3 * top, 3000), np.geomspace(1e-9, 1e3, 400) * top])
    figures = {
        "seconds": seconds,
        "enforced": enforced,
        "order": int(np.sum(1 + (model.poles.imag != 0))),
        "rms": float(np.sqrt(squares.mean(axis=0).max())),
        "gain": float(np.linalg.norm(response(model, grid), 2, axis=(1, 2)).max()),
    }
    print(json.dumps(figures), flush=True)


def main() -> None:
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    data = skrf.Network(sys.argv[1])
    ohms = np.median(data.z0.real, axis=0)
    if not np.allclose(data.z0, ohms):
        data.renormalize(ohms)
    model = skrf.vectorFitting.VectorFitting(data)
    model.auto_fit(model_order_max=MOST_POLES)
    fit_s = time.perf_counter() - start
    report(model, fit_s, enforced=False)
    start = time.perf_counter()
    model.passivity_enforce()
    report(model, fit_s + time.perf_counter() - start, enforced=True)


if __name__ == "__main__":
    main()

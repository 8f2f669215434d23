"""Causal, passive models of interconnect. Each function of `s` takes s = j 2 pi f, in rad/s."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

REFERENCE_OHMS = 50.0
LIGHT_M_PER_S = 299_792_458.0
MU0 = 4e-7 * math.pi
COPPER_S_PER_M = 5.8e7

Matrix = list[list[complex]]


def permittivity(s: complex, at_1ghz: float, loss_tangent: float) -> complex:
    """The wideband Debye model of Djordjevic and Sarkar, with poles from 10 kHz to 1 THz."""

    def spread(x: complex) -> complex:
        return cmath.log((math.tau * 1e12 + x) / (math.tau * 1e4 + x))

    reference = spread(1j * math.tau * 1e9)
    return at_1ghz * (1 + loss_tangent * (spread(s) - reference.real) / -reference.imag)


def sheet_impedance(s: complex, thickness_m: float) -> complex:
    """Ohms per square of copper foil, from its DC value to the skin effect."""
    depth = cmath.sqrt(s * MU0 * COPPER_S_PER_M) * thickness_m
    return (depth / cmath.tanh(depth) if s else 1) / (COPPER_S_PER_M * thickness_m)


def series(impedance: complex) -> Matrix:
    """A chain (ABCD) matrix, as are the next two."""
    return [[1, impedance], [0, 1]]


def shunt(admittance: complex) -> Matrix:
    return [[1, 0], [admittance, 1]]


def line(s: complex, ohms: float, dielectric: float, length_m: float) -> Matrix:
    """One mode of a trace 0.2 mm wide and 18 um thick, on a laminate of loss tangent 0.015."""
    slowness = math.sqrt(dielectric) / LIGHT_M_PER_S
    z = length_m * (s * ohms * slowness + sheet_impedance(s, 9e-6) / 0.4e-3)
    y = length_m * s * slowness / ohms * permittivity(s, 1, 0.015)
    angle = cmath.sqrt(z * y)
    sinc = cmath.sinh(angle) / angle if s else 1
    return [[cmath.cosh(angle), z * sinc], [y * sinc, cmath.cosh(angle)]]


def cascade(*chains: Matrix) -> Matrix:
    """The S matrix of reciprocal two-ports in a row."""
    total: Matrix = [[1, 0], [0, 1]]
    for chain in chains:
        total = [[row[0] * chain[0][j] + row[1] * chain[1][j] for j in (0, 1)] for row in total]
    (a, b), (c, d) = total
    b, c = b / REFERENCE_OHMS, c * REFERENCE_OHMS
    scale = a + b + c + d
    return [[(a + b - c - d) / scale, 2 / scale], [2 / scale, (b + d - a - c) / scale]]


def coupled(even: Matrix, odd: Matrix) -> Matrix:
    """A symmetric pair from the S matrices of its modes. Port 1 leads to 2, and 3 to 4."""
    return [
        [
            (even[i % 2][j % 2] + (1 if i // 2 == j // 2 else -1) * odd[i % 2][j % 2]) / 2
            for j in range(4)
        ]
        for i in range(4)
    ]


def inverse(matrix: Matrix) -> Matrix:
    """By Gauss-Jordan elimination, for a matrix whose real part is positive definite."""
    size = len(matrix)
    rows = [[*row, *(complex(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for k in range(size):
        pivot = [x / rows[k][k] for x in rows[k]]
        rows = [[x - row[k] * p for x, p in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    return [row[size:] for row in rows]


@dataclass(frozen=True)
class PlanePair:
    """Two rectangular planes as a thin cavity: a capacitor, and a sum over its resonant modes."""

    width_m: float
    depth_m: float
    gap_m: float
    ports_m: Sequence[tuple[float, float]]

    def modes(self) -> Iterator[tuple[float, list[float]]]:
        """Each mode's squared wave number, and its normalised voltage at each port."""
        for m in range(25):
            for n in range(0 if m else 1, 15):
                kx, ky = m * math.pi / self.width_m, n * math.pi / self.depth_m
                norm = math.sqrt((2 if m else 1) * (2 if n else 1) / (self.width_m * self.depth_m))
                yield (
                    kx**2 + ky**2,
                    [norm * math.cos(kx * x) * math.cos(ky * y) for x, y in self.ports_m],
                )

    def scattering(self, s: complex) -> Matrix:
        ports = range(len(self.ports_m))
        z = s * MU0 * self.gap_m + 2 * sheet_impedance(s, 35e-6)
        y = s * permittivity(s, 4.2, 0.02) / (MU0 * LIGHT_M_PER_S**2 * self.gap_m)
        vias = 0.3e-3 + s * 50e-12
        loaded = [[(REFERENCE_OHMS + vias) * (i == j) for j in ports] for i in ports]
        for squared, shape in self.modes():
            for i in ports:
                for j in ports:
                    loaded[i][j] += shape[i] * shape[j] / (y + squared / z)
        # The capacitor adds the same impedance to every entry, and it is infinite at DC, so it
        # enters the inverse by the Sherman-Morrison formula.
        rest = inverse(loaded)
        sums = [sum(row) for row in rest]
        common = y * self.width_m * self.depth_m + sum(sums)
        return [
            [
                (i == j) - 2 * REFERENCE_OHMS * (rest[i][j] - sums[i] * sums[j] / common)
                for j in ports
            ]
            for i in ports
        ]

"""Three-dimensional vectors and symmetric matrices, as plain values."""

import math
from typing import NamedTuple

from ..._base.compile import formula

Vector = tuple[float, float, float]


class Symmetric(NamedTuple):
    rr: float
    gg: float
    bb: float
    rg: float
    rb: float
    gb: float


@formula
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@formula
def minus(u: Vector, v: Vector) -> Vector:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@formula
def times(u: Vector, factor: float) -> Vector:
    return u[0] * factor, u[1] * factor, u[2] * factor


@formula
def plus_outer(m: Symmetric, u: Vector, weight: float) -> Symmetric:
    """Return m + weight·u·uᵀ."""
    r, g, b = u
    return Symmetric(
        m.rr + weight * r * r,
        m.gg + weight * g * g,
        m.bb + weight * b * b,
        m.rg + weight * r * g,
        m.rb + weight * r * b,
        m.gb + weight * g * b,
    )


@formula
def scaled(m: Symmetric, factor: float, shift: float) -> Symmetric:
    """Return factor·m + shift·I."""
    return Symmetric(
        factor * m.rr + shift,
        factor * m.gg + shift,
        factor * m.bb + shift,
        factor * m.rg,
        factor * m.rb,
        factor * m.gb,
    )


@formula
def trace(m: Symmetric) -> float:
    return m.rr + m.gg + m.bb


@formula
def trace_of_product(m: Symmetric, n: Symmetric) -> float:
    diagonal = m.rr * n.rr + m.gg * n.gg + m.bb * n.bb
    return diagonal + 2 * (m.rg * n.rg + m.rb * n.rb + m.gb * n.gb)


@formula
def adjugate(m: Symmetric) -> Symmetric:
    """Return the inverse times the determinant."""
    return Symmetric(
        m.gg * m.bb - m.gb * m.gb,
        m.rr * m.bb - m.rb * m.rb,
        m.rr * m.gg - m.rg * m.rg,
        m.rb * m.gb - m.rg * m.bb,
        m.rg * m.gb - m.rb * m.gg,
        m.rg * m.rb - m.rr * m.gb,
    )


@formula
def determinant(m: Symmetric) -> float:
    cofactors = adjugate(m)
    return m.rr * cofactors.rr + m.rg * cofactors.rg + m.rb * cofactors.rb


@formula
def eigenvalues(m: Symmetric) -> Vector:
    """Return the eigenvalues of a scatter matrix, largest first, none below 0.

    This is the trigonometric solution of the characteristic cubic.
    """
    centre = trace(m) / 3
    deviator = scaled(m, 1.0, -centre)
    radius = math.sqrt(trace_of_product(deviator, deviator) / 6)
    if radius < 1e-30:
        return max(centre, 0.0), max(centre, 0.0), max(centre, 0.0)
    cosine = determinant(deviator) / (2 * radius * radius * radius)
    along = math.cos(math.acos(min(max(cosine, -1.0), 1.0)) / 3)
    across = math.sqrt(3 * (1 - along * along))
    return (
        max(centre + 2 * radius * along, 0.0),
        max(centre - radius * (along - across), 0.0),
        max(centre - radius * (along + across), 0.0),
    )


@formula
def eigenvector(m: Symmetric, value: float) -> Vector:
    """Return a unit eigenvector for the largest eigenvalue, `value`."""
    shifted = scaled(m, 1.0, -value)
    # The adjugate of a singular matrix is a multiple of v·vᵀ, for v in its kernel.
    c = adjugate(shifted)
    if c.rr >= max(c.gg, c.bb):
        axis = c.rr, c.rg, c.rb
    elif c.gg >= c.bb:
        axis = c.rg, c.gg, c.gb
    else:
        axis = c.rb, c.gb, c.bb
    length = math.sqrt(dot(axis, axis))
    if length > 0:
        return times(axis, 1 / length)
    # The eigenvalue is repeated, and any direction in its plane or space serves.
    if shifted.rr == 0:
        return 1.0, 0.0, 0.0
    axis = -shifted.rg, shifted.rr, 0.0
    return times(axis, 1 / math.sqrt(dot(axis, axis)))

"""Forward-mode derivatives of matrices, by dual numbers, so that the gradient is exact.

A dual matrix has the shape (rows, columns, parts): along its last axis come the value, and then
its derivative by each parameter. Sums, slices and constant multiples need no special care.

A motor's matrices are block circulant, as every place on its ring is like the first. Only their
first row of blocks is kept, so a matrix with more columns than rows stands for a square one.
"""

import math

import numpy as np

from dwellarrow.common.arrays import Floats
from dwellarrow.common.compiling import compiled

_TAYLOR_REACH, _TAYLOR_TERMS = 0.01, 5  # the first term left out is under 2e-15
_VECTOR = 4  # numbers that the compiled loops take at once; a remainder goes one by one


def variables(values: Floats, derivatives: Floats) -> Floats:
    """A dual vector. Its parts are padded with zeros, which makes the loops over them faster."""
    parts = 1 + derivatives.shape[1]
    dual = np.zeros((len(values), parts + -parts % _VECTOR))
    dual[:, 0], dual[:, 1:parts] = values, derivatives
    return dual


def constant(matrix: Floats, like: Floats) -> Floats:
    dual = np.zeros((*matrix.shape, like.shape[-1]))
    dual[..., 0] = matrix
    return dual


def identity(like: Floats) -> Floats:
    return constant(np.eye(*like.shape[:2]), like)


def square(matrix: Floats) -> Floats:
    """With all its rows of blocks."""
    rows, columns = matrix.shape[:2]
    if rows == columns:
        return matrix
    return np.concatenate([np.roll(matrix, shift, axis=1) for shift in range(0, columns, rows)])


@compiled(fastmath=True)
def add_product(total: Floats, left: Floats, right: Floats) -> None:
    """Entries of zero are skipped, and must have no derivative: most matrices here are sparse."""
    rows, columns, parts = right.shape
    for inner in range(left.shape[1]):
        source = inner % rows
        shift = inner - source  # each row of blocks is shifted further
        for row in range(len(left)):
            first = left[row, inner, 0]
            if first == 0:
                continue
            for column in range(columns):
                second = right[source, column, 0]
                if second == 0:
                    continue
                target = column + shift - columns * (column + shift >= columns)
                value = total[row, target, 0]
                for part in range(parts):
                    term = first * right[source, column, part] + second * left[row, inner, part]
                    total[row, target, part] += term
                total[row, target, 0] = value + first * second  # the loop counted it twice


@compiled()
def product(left: Floats, right: Floats) -> Floats:
    result = np.zeros((left.shape[0], right.shape[1], left.shape[2]))
    add_product(result, left, right)
    return result


def times(one: Floats, other: Floats) -> Floats:
    """Entry by entry."""
    result = one * other[..., :1]
    result[..., 1:] += one[..., :1] * other[..., 1:]
    return result


def over(one: Floats, other: Floats) -> Floats:
    """Entry by entry."""
    result = one / other[..., :1]
    result[..., 1:] -= result[..., :1] * other[..., 1:] / other[..., :1]
    return result


def inverse(matrix: Floats) -> Floats:
    return _rows_of_inverse(square(matrix), len(matrix))


def _rows_of_inverse(matrix: Floats, rows: int) -> Floats:
    """d(A⁻¹) = −A⁻¹ dA A⁻¹, for the first so many rows."""
    value, size = np.linalg.inv(matrix[..., 0]), len(matrix)
    result = -value.T @ (value[:rows] @ matrix.reshape(size, -1)).reshape(rows, size, -1)
    result[..., 0] = value[:rows]
    return result


def exponential(generator: Floats) -> Floats:
    """By scaling and squaring, which minds neither complex nor repeated eigenvalues."""
    halvings = max(math.ceil(math.log2(abs(generator[..., 0]).max() / _TAYLOR_REACH)), 0)
    return _squared_series(generator / 2**halvings, identity(generator), halvings)


@compiled()
def _squared_series(small: Floats, unit: Floats, halvings: int) -> Floats:
    result = unit
    for term in range(_TAYLOR_TERMS, 0, -1):
        result = unit + product(small, result) / term
    for _ in range(halvings):
        result = product(result, result)
    return result


@compiled(nogil=True)
def power_and_sum(matrix: Floats, exponent: int) -> tuple[Floats, Floats]:
    """Aⁿ, and 1 + A + ... + Aⁿ⁻¹, by doubling from the exponent's highest bit down."""
    unit, total = np.zeros(matrix.shape), np.zeros(matrix.shape)
    for state in range(len(matrix)):
        unit[state, state, 0] = 1
    power, bit = unit, 1
    while 2 * bit <= exponent:
        bit *= 2
    while bit:
        add_product(total, total.copy(), power)
        power = product(power, power)
        if exponent & bit:
            add_product(total, unit, power)
            power = product(power, matrix)
        bit //= 2
    return power, total


def steady_state(generator: Floats) -> Floats:
    """As a single row, with a motor at the first place of its ring."""
    states, columns, parts = generator.shape
    system = generator.reshape(states, -1, states, parts).sum(axis=1)
    system /= abs(generator[..., 0]).max()
    system[:, 0] = 0
    system[:, 0, 0] = 1  # one balance follows from the others, and makes way for the sum of 1
    row = np.zeros((1, columns, parts))
    row[:, :states] = _rows_of_inverse(system, 1)
    return row

"""The nested kernels of a matrix M, in any arithmetic that can tell a zero."""

from itertools import accumulate

from taxi_aim.spectral._solver import Solver
from taxi_aim.spectral._types import Vector
from taxi_aim.spectral._vectors import Arithmetic, add, transposed

Levels = list[list[Vector]]


def climb(rows: list[Vector], arithmetic: Arithmetic) -> tuple[Levels, Levels]:
    """Find each level of the kernels by solving M x = y for the y of the level below.

    ``levels[k]`` extends a basis of Ker M^k to one of Ker M^(k+1). A y outside the range of M,
    even when combined with other such vectors, heads a chain; ``heads[k]`` are those of the chains
    of length k + 1. The rows of M are consumed.
    """
    n, matrix = len(rows), Solver(rows, len(rows), arithmetic)
    levels: Levels = []
    heads: Levels = []
    # For each level with heads: the matrix of what keeps its vectors out of the range of M and of
    # the earlier stages, and its layers, which are its vectors and their obstructions to each.
    stages: list[tuple[Solver, Levels]] = []
    level, minus_one = matrix.kernel(), -arithmetic.one
    while level:
        levels.append(level)
        layers = [level]
        for solver in (matrix, *(stage for stage, _ in stages)):
            layers.append(solver.obstructions(layers[-1]))
        last = Solver(transposed(layers.pop(), n), len(level), arithmetic)
        going_on, relations = set(last.free_columns), last.kernel()
        heads.append([y for j, y in enumerate(level) if j not in going_on])
        mixed = [arithmetic.products(layer, relations) for layer in layers]
        for stage, below in reversed(stages if relations else []):
            factors = stage.solve(mixed.pop())
            for targets, layer in zip(mixed, below, strict=True):
                for target, excess in zip(
                    targets, arithmetic.products(layer, factors), strict=True
                ):
                    add(target, minus_one, excess)
        level = matrix.solve(mixed[0])
        if heads[-1]:
            stages.append((last, layers))
        # Only an arithmetic that guesses its zeros can contradict itself.
        if not all(level) or sum(map(len, levels)) + len(level) > n:
            raise ArithmeticError
    return levels, heads


def dimensions_of(levels: Levels) -> tuple[int, ...]:
    """The dimension of Ker M^k for k = 1 … index."""
    return tuple(accumulate(map(len, levels)))


def chains_below(heads: Levels, rows: list[Vector], arithmetic: Arithmetic) -> Levels:
    """The chain under each head, longest first, each with its eigenvector first."""
    columns, chains = transposed(rows, len(rows)), []
    for level in reversed(range(len(heads))):
        links = [heads[level]]
        for _ in range(level if heads[level] else 0):
            links.append(arithmetic.products(columns, links[-1]))
        chains += [list(chain) for chain in zip(*reversed(links), strict=True)]
    return chains

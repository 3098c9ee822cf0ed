"""The nested kernels of a matrix M, in any arithmetic that can tell a zero."""

from collections.abc import Callable
from itertools import accumulate

from taxi_aim.spectral._elimination import Elimination, subtract, transposed
from taxi_aim.spectral._types import Number, Vector

Levels = list[list[Vector]]


def climb(
    rows: list[Vector], one: Number, watch: Callable[[Number, int], None], prime: int | None = None
) -> tuple[Levels, Levels]:
    """Find each level of the kernels by solving M x = y for the y of the level below.

    ``levels[k]`` extends a basis of Ker M^k to one of Ker M^(k+1). A y outside the range of M,
    even when combined with other such vectors, heads a chain; ``heads[k]`` are those of the chains
    of length k + 1. The rows of M are consumed, and the last arguments go to ``Elimination``.
    """
    elimination = Elimination(rows, len(rows), watch, prime)
    levels: Levels = []
    heads: Levels = []
    # One for each level with heads: the elimination of its obstructions, and its vectors' stacks.
    # A stack is a vector, its obstruction to M, the obstruction of that to the first stage, etc.
    stages: list[tuple[Elimination, Levels]] = []
    level = elimination.kernel(one)
    while level:
        levels.append(level)
        stacks = [[y, elimination.obstruction(y, one)] for y in level]
        for stack in stacks:
            for stage, _ in stages:
                stack.append(stage.obstruction(stack[-1], one))
        obstructions = transposed([stack.pop() for stack in stacks], len(rows))
        last = Elimination(obstructions, len(level), watch, prime)
        going_on = set(last.free_columns)
        heads.append([y for j, y in enumerate(level) if j not in going_on])
        level = []
        for relation in last.kernel(one):
            stack = [{} for _ in range(len(stages) + 1)]
            _subtract_stacks(stack, {j: -x for j, x in relation.items()}, stacks, watch)
            for stage, below in reversed(stages):
                _subtract_stacks(stack, stage.solve(stack.pop()), below, watch)
            level.append(elimination.solve(stack[0]))
        if heads[-1]:
            stages.append((last, stacks))
        # Only an arithmetic that guesses its zeros can contradict itself.
        if not all(level) or sum(map(len, levels)) + len(level) > len(rows):
            raise ArithmeticError
    return levels, heads


def _subtract_stacks(
    stack: list[Vector], factors: Vector, stacks: Levels, watch: Callable[[Number, int], None]
) -> None:
    for j, factor in factors.items():
        for target, source in zip(stack, stacks[j], strict=True):
            watch(factor, len(source))
            subtract(target, factor, source)


def dimensions_of(levels: Levels) -> tuple[int, ...]:
    """The dimension of Ker M^k for k = 1 … index."""
    return tuple(accumulate(map(len, levels)))


def chains_below(heads: Levels, rows: list[Vector]) -> Levels:
    """The chain under each head, longest first, each with its eigenvector first."""
    columns, chains = transposed(rows, len(rows)), []
    for level in reversed(range(len(heads))):
        for head in heads[level]:
            chain = [head]
            for _ in range(level):
                image: Vector = {}
                for column, value in chain[-1].items():
                    subtract(image, -value, columns[column])
                chain.append(image)
            chains.append(chain[::-1])
    return chains

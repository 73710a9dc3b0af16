"""The cost model of the signature join, which shares out the letters between the frontiers.

A letter in the outer word multiplies the images to filter, and one in the inner word the informed
sets. A letter in the middle word multiplies both, but lets far fewer of them pass.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from colprim.solvers.parameters import Parameters
from colprim.solvers.search.bitsets.layout import BLOCK
from colprim.solvers.search.subset_join.cores import most_members
from colprim.solvers.search.subset_join.tasks import Shape


class SignatureCosts(NamedTuple):
    """The expected wide operations of a signature join of so many prefixes and informed sets."""

    prefixes: float
    suffixes: float
    to_goal: int  # The longest word of interest has this many letters between the frontiers.
    letters: int
    size: int
    is_automaton: bool  # Only then can there be an inner word.
    parameters: Parameters

    @property
    def longest_outer(self) -> int:
        """The longest words whose table fits."""
        words = max(1.0, self.parameters.outer_entries / self.size)
        return int(math.log(words, max(2, self.letters)))

    @property
    def longest_inner(self) -> int:
        return self.longest_outer if self.is_automaton else 0

    def informed_cost(self, inner: int) -> float:
        """The cost of filtering the informed sets for one middle word."""
        words = power(self.letters, inner) + self.parameters.fetch_words
        return self.parameters.informed_cost * _padded(self.suffixes) * words

    @property
    def pass_cost(self) -> float:
        """The cost of filtering the images for one outer and one middle word."""
        return self.parameters.image_cost * BLOCK * math.ceil(self.prefixes / self._members / BLOCK)

    @property
    def _members(self) -> int:
        return most_members(self.prefixes, self.letters, self.parameters)

    def total(self, shape: Shape) -> float:
        parameters, letters = self.parameters, self.letters
        confirming: float = min(self.size / parameters.easy_states, 8.0) ** 3
        informed = self.suffixes * power(letters, shape.inner)
        confirming *= (informed / 1e6) ** parameters.crowding_power
        confirming *= (parameters.middle_gain * letters) ** (1 - shape.middle)
        confirming *= self._members**parameters.core_power
        confirming *= parameters.shortfall_gain ** min(0, shape.between - self.to_goal)
        passes = self.informed_cost(shape.inner) + power(letters, shape.outer) * self.pass_cost
        unit: float = parameters.signature_unit_cost + passes * (1 + confirming)
        return power(letters, shape.middle) * unit

    @lru_cache(maxsize=16)  # noqa: B019 (One choice asks the same several times.)
    def cheapest(self, between: int, least_middle: int = 0) -> tuple[float, Shape]:
        """The least cost with so many letters between the frontiers, and the shape that has it.

        For each middle word, the two shapes are tried in which both sides cost about the same.
        """
        longest_outer, longest_inner = self.longest_outer, self.longest_inner
        ratio = self.pass_cost / (self.informed_cost(1) - self.informed_cost(0) or 1)
        head_start = math.log(ratio, max(2, self.letters)) if longest_inner else 0.0
        first = max(least_middle, between - longest_outer - longest_inner)
        last = min(between, max(first, self.parameters.most_middle_letters))
        best = (math.inf, Shape(0, between))
        for middle in range(min(first, last), last + 1):
            rest = between - middle
            least, most = max(0, rest - longest_outer), min(rest, longest_inner)
            inner = max(least, min(int((rest + head_start) / 2), most - 1))
            shapes = [Shape(rest - n, middle, n) for n in range(inner, min(inner + 1, most) + 1)]
            now = min([(self.total(shape), shape) for shape in shapes])
            if now[0] > best[0]:  # The cost only grows from here.
                break
            best = now
        return best


def _padded(sets: float) -> float:
    """The expected size of their blocks. Exact steps would hide what one more letter saves."""
    return max(BLOCK, sets + BLOCK / 2)


def power(letters: int, length: int) -> float:
    """The number of words of a length, capped so that it stays a float."""
    return math.exp(min(200.0, length * math.log(letters)))

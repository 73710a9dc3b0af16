"""The cost model of the meet-in-the-middle search: which frontier to grow, and how to join them.

Every letter that is not in a frontier multiplies the cost of the join. A frontier grows while that
saves more than it costs. Costs are counted in wide operations, never in seconds, and are corrected
by what earlier joins really cost. So a run takes the same course on every machine.
"""

import math
from enum import Enum

import numpy as np

from colprim.core.arrays import Bools
from colprim.core.bounds import MOST_UNITS, Refutation
from colprim.core.limits import OutOfMemory
from colprim.solvers.search.bitsets.layout import BLOCK
from colprim.solvers.search.meet_in_middle.frontiers import Frontiers
from colprim.solvers.search.space import Space
from colprim.solvers.search.subset_join.signature_costs import SignatureCosts, power
from colprim.solvers.search.subset_join.tasks import Outcome, Shape


class Side(Enum):
    PREFIXES = "prefixes"
    SUFFIXES = "suffixes"


class Costs:
    """Estimates for one pair of frontiers. `between` is always the letters that neither holds."""

    def __init__(self, space: Space, frontiers: Frontiers, memory_limit: int | None) -> None:
        parameters = space.parameters
        if memory_limit:
            entries = min(parameters.outer_entries, memory_limit // parameters.memory_per_entry)
            parameters = parameters._replace(outer_entries=entries)
        self._frontiers = frontiers
        self._parameters = parameters
        self._letters = space.moves.letters
        self._has_signatures = space.is_nearly_deterministic
        self._is_automaton = space.has_images and not space.moves.universal
        self._trie_power = parameters.image_power if space.has_images else parameters.product_power
        self._trie_factor = parameters.first_trie_factor
        self._signature_factor = 1.0  # It is above 1 only after a signature join has overrun.
        self.growing = dict.fromkeys(Side, 0.0)  # Each frontier has cost this much so far.
        self.joining = 0.0
        self.goal = 0  # A join for a length below this one has fewer candidates to confirm.

    @property
    def spent(self) -> float:
        return sum(self.growing.values()) + self.joining

    def step(self, side: Side, between: int) -> float:
        """The cost of one more letter on a frontier, which is infinite if it does not fit."""
        frontiers, parameters = self._frontiers, self._parameters
        if side is Side.SUFFIXES:
            words = frontiers.suffixes.sets.size * self._letters
            return (
                parameters.step_cost + words * parameters.set_cost
                if frontiers.suffixes_fit()
                else math.inf
            )
        if not frontiers.prefixes_fit():
            return math.inf
        prefixes = frontiers.prefixes
        one_set = parameters.set_cost * int(prefixes.sets.shape[1])
        indexing = 0 if self.prefers_signatures(between) else parameters.trie_cost / 2
        rows = len(prefixes.rows) * (one_set + parameters.row_cost)
        return parameters.step_cost + self._letters * (rows + len(prefixes) * (one_set + indexing))

    def prefers_signatures(self, between: int) -> bool:
        """Signatures are used wherever they apply, until an overrun has made the trie cheaper."""
        if not self._has_signatures or self._signature_factor == 1:
            return self._has_signatures
        return self._signature_join(between) < self._trie_join(between)

    def join(self, between: int) -> float:
        by_signatures = self.prefers_signatures(between)
        return self._signature_join(between) if by_signatures else self._trie_join(between)

    def remaining(self, between: int) -> float:
        """The cost of growing the frontiers as far as pays, and then joining them.

        That is about the geometric mean of what they have cost and what a join would cost now,
        unless inner words already do most of what growing would.
        """
        join = self.join(between)
        if self._is_automaton and self.prefers_signatures(between) and self._takes_inner(between):
            return join
        return min(join, 2 * math.sqrt(join * self.spent))

    def best_side(self, between: int, share: float = 1.0) -> Side | None:
        """The frontier that saves most for its cost, if it saves more of this share of a join."""
        if self._fills_no_block(between):
            return Side.SUFFIXES
        shares = self._shares_left(between)
        gains = {side: (1 - shares[side]) / self.step(side, between) for side in Side}
        side = max(Side, key=gains.__getitem__)
        if gains[side] * share * self.join(between) > 1:
            return side
        return self.cheaper_side() if between > self._parameters.most_middle_letters else None

    def suffix_step_pays(self, shape: Shape, share: float) -> bool:
        """Whether to store the inner word's last letter, for this share of a signature join."""
        grown = self.signatures(Side.SUFFIXES)
        saved = self.signatures().total(shape) - grown.total(shape._replace(inner=shape.inner - 1))
        return share * saved > self.step(Side.SUFFIXES, shape.between)

    def cheaper_side(self) -> Side | None:
        """The frontier that will have cost less after its next step, if memory allows either."""
        totals = {side: self.growing[side] + self.step(side, 0) for side in Side}
        totals[Side.SUFFIXES] += self.joining
        side = min(Side, key=totals.__getitem__)
        return side if totals[side] < math.inf else None

    def subsumption_worth(self, between: float) -> float:
        """The subset tests that dropping one informed set would save."""
        parameters = self._parameters
        ahead = int(min(between, parameters.most_middle_letters))
        by_signatures = self.prefers_signatures(max(0, ahead))
        worth = (
            parameters.signature_subsumption_worth
            if by_signatures
            else parameters.subsumption_worth
        )
        worth *= self._letters ** (ahead * parameters.subsumption_power)
        return min(worth, parameters.most_subsumption_worth)

    def units(self, between: int, least: int = 1) -> Refutation:
        """Plan a join of the frontiers as they are, in at least so many units if possible."""
        letters, parameters = max(2, self._letters), self._parameters
        least_middle = min(between, math.ceil(math.log(least, letters)))
        if self.prefers_signatures(between):
            shape = self.signatures().cheapest(between, least_middle)[1]
        else:
            count = min(
                1 + self.join(between) / parameters.trie_unit_cost, parameters.most_trie_units
            )
            middle = min(between, max(least_middle, int(math.log(count, letters))))
            shape = Shape(between - middle, middle)
        return Refutation(
            length=self._frontiers.depth + between,
            prefix=self._frontiers.prefixes.depth,
            suffix=self._frontiers.suffixes.depth + shape.inner,
            middle=shape.middle,
            done=open_units(self._letters, shape.middle),
        )

    def signatures(self, grown: Side | None = None) -> SignatureCosts:
        """The signature join's own model, for these frontiers or after one more step of one."""
        frontiers = self._frontiers
        forwards = frontiers.prefix_growth if grown is Side.PREFIXES else 1.0
        kept = (frontiers.suffix_growth / self._letters) ** self._parameters.signature_kept_power
        backwards = self._letters * kept if grown is Side.SUFFIXES else 1.0
        return SignatureCosts(
            prefixes=forwards * len(frontiers.prefixes),
            suffixes=backwards * len(frontiers.suffixes),
            to_goal=self.goal - frontiers.depth - (grown is not None),
            letters=self._letters,
            size=frontiers.suffixes.moves.size,
            is_automaton=self._is_automaton,
            parameters=self._parameters,
        )

    def signature_allowance(self, shape: Shape) -> float:
        """What confirming one middle word may cost before its unit is broken off."""
        unit = self.signatures().total(shape) / self._letters**shape.middle
        unit += 8 * self._parameters.signature_unit_cost
        return float(self._parameters.signature_overrun * self._signature_factor * unit)

    def block_tests(self) -> float:
        """The expected cost of one block and one word in a trie join."""
        descent = self._trie_factor * len(self._frontiers.prefixes) ** self._trie_power
        return float(descent + self._frontiers.suffixes.moves.size)

    def learn(self, by_signatures: bool, total: Outcome) -> None:
        """Correct the estimates by what the tasks of a join have cost together."""
        parameters = self._parameters
        ratio = total.spent / total.expected if total.expected else 1.0
        if by_signatures and total.overran:
            raised = parameters.least_overrun_factor * self._signature_factor
            self._signature_factor = max(ratio, raised)
        elif by_signatures and self._signature_factor > 1:
            self._signature_factor = max(1.0, ratio)
        elif total.overran:
            ratio = min(ratio, parameters.trie_overrun)
            self._trie_factor *= max(ratio, parameters.least_overrun_factor)
        elif not by_signatures:
            self._trie_factor = max(parameters.least_trie_factor, self._trie_factor * ratio)

    def _fills_no_block(self, between: int) -> bool:
        """Whether the suffixes can grow within their one block, which a join pays for anyway."""
        frontiers = self._frontiers
        is_small = len(frontiers.suffixes) * self._letters <= self._parameters.block_sets
        is_far = between > self._parameters.blind_steps_from
        return is_small and is_far and self.prefers_signatures(between) and frontiers.suffixes_fit()

    def _takes_inner(self, between: int) -> bool:
        return 0 < self.signatures().cheapest(between)[1].inner < self.signatures().longest_inner

    def _signature_join(self, between: int) -> float:
        return self._signature_factor * self.signatures().cheapest(between)[0]

    def _trie_join(self, between: int) -> float:
        blocks = math.ceil(len(self._frontiers.suffixes) / BLOCK)
        return blocks * self.block_tests() * power(self._letters, between)

    def _shares_left(self, between: int) -> dict[Side, float]:
        """The share of a join's cost that would be left after a step of each frontier."""
        frontiers, parameters = self._frontiers, self._parameters
        if self.prefers_signatures(between):
            now = self.signatures().cheapest(between)[0]
            return {side: self.signatures(side).cheapest(between - 1)[0] / now for side in Side}
        kept = (frontiers.suffix_growth / self._letters) ** parameters.kept_power
        kept *= parameters.sorted_gain
        filled = len(frontiers.suffixes) / parameters.block_sets
        if filled < 1:  # The rest of the block costs nothing more.
            kept = min(kept, max(1 / self._letters, filled))
        forwards = frontiers.prefix_growth**self._trie_power / self._letters
        return {Side.PREFIXES: forwards, Side.SUFFIXES: kept}


def open_units(letters: int, middle: int) -> Bools:
    """The marks of a join of which nothing is done."""
    if letters**middle > MOST_UNITS:  # Only a lack of memory leaves so many letters to the middle.
        raise OutOfMemory
    return np.zeros(letters**middle, dtype=bool)

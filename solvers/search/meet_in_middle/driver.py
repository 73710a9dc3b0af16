"""Meet-in-the-middle search: for which length to ask, and when to grow a frontier or join.

A word is a prefix, some letters between, and a suffix. Both frontiers are stored, and the letters
between are enumerated, which adds length without taking memory. Szykuła and Zyzik (2022) likewise
follow a bidirectional search by a depth-first one; the joins and the order of the lengths differ.

Where a word can be extended, refuting one length refutes all shorter ones. So the search asks only
for one letter fewer than the best word has, and almost all its work goes into that one join.
"""

import math
from collections.abc import Iterator

from colprim.core.bounds import Bounds
from colprim.core.limits import Budget, OutOfMemory
from colprim.solvers.portfolio.strategy import Step, Steps
from colprim.solvers.portfolio.ticks import WIDE_OPERATION
from colprim.solvers.search.beam import beam
from colprim.solvers.search.meet_in_middle.meeting import Meeting
from colprim.solvers.search.meet_in_middle.work_units import Cluster, finish
from colprim.solvers.search.space import Space


def meet_in_the_middle(
    space: Space, bounds: Bounds, budget: Budget, cluster: Cluster | None = None
) -> Steps:
    """Settle `bounds`, which need have no finite goal. The empty word must have been ruled out."""
    driver = _Driver(space, bounds, budget, cluster)
    for spent in driver.run():
        yield Step(spent, driver.remaining / max(1, driver.workers))


class _Driver:
    """Each generator here yields the ticks that it has spent."""

    def __init__(
        self, space: Space, bounds: Bounds, budget: Budget, cluster: Cluster | None
    ) -> None:
        self.remaining = math.inf  # This is the latest estimate of the ticks still needed.
        self._space = space
        self._parameters = space.parameters
        self._bounds = bounds
        self._budget = budget
        self._cluster = cluster
        self._next_pause = 0.0  # It comes once the frontiers have cost this much.

    def run(self) -> Iterator[float]:
        space, bounds = self._space, self._bounds
        may_have_none = space.has_zero_rows or bounds.longest_useful > space.moves.size
        if bounds.word is None and may_have_none:
            yield from self._each_length()
            if not bounds.settled and bounds.longest_useful == math.inf:
                raise OutOfMemory
        if (begun := bounds.refutation) and bounds.is_open(begun.length):
            yield from finish(space, begun, bounds, self._budget, self._cluster)
        # It starts again only if a better word leaves the frontiers too deep.
        while not bounds.settled:
            yield from self._tighten()

    def _each_length(self) -> Iterator[float]:
        """Where there may be no word, try each length until a frontier or the memory runs out."""
        bounds = self._bounds
        meeting = Meeting(self._space, 0, True, self._budget)
        while not bounds.settled and (side := meeting.costs.cheaper_side()):
            yield from meeting.grow(side, math.inf)
            # A shortest word never informs the same set twice.
            if meeting.frontiers.is_empty or bounds.lower > 1 << self._space.moves.size:
                bounds.refute(math.inf)
            while bounds.is_open(meeting.frontiers.depth):
                yield from meeting.ask(meeting.frontiers.depth, bounds)

    @property
    def _goal(self) -> int:
        """The length to ask for. Unless words can be extended, lengths go in increasing order."""
        return int(self._bounds.longest_useful if self._space.extendable else self._bounds.lower)

    def _tighten(self) -> Iterator[float]:
        """Work towards the goal with one pair of frontiers, until they are too deep for it."""
        bounds = self._bounds
        meeting = Meeting(self._space, self._goal, False, self._budget)
        self._next_pause = self._parameters.first_pause
        while not bounds.settled and self._goal >= meeting.frontiers.depth:
            if meeting.frontiers.is_empty:
                bounds.refute(bounds.longest_useful)
                return
            meeting.costs.goal = self._goal
            longest_between = int(bounds.longest_useful) - meeting.frontiers.depth
            self.remaining = WIDE_OPERATION * meeting.costs.remaining(longest_between)
            yield from self._next_move(meeting)

    def _next_move(self, meeting: Meeting) -> Iterator[float]:
        """Pause if a pause is due, grow a frontier if that pays, and otherwise join.

        A pause improves both bounds. They come each time the work has grown by a factor, and for
        that a long join counts in advance, since a shorter word would save most of it.
        """
        costs, parameters = meeting.costs, self._parameters
        between = self._goal - meeting.frontiers.depth
        is_far = between * math.log(self._space.moves.letters) > math.log(parameters.far_words)
        workers = self.workers
        share = 1 / max(1, workers)
        own_share = parameters.planning_share * share if workers else 1.0
        if costs.spent > self._next_pause:
            if is_far or not self._space.extendable:
                yield from self._improve_bounds(meeting, costs.spent)
            self._next_pause = parameters.pause_growth * costs.spent
        elif between and (side := costs.best_side(between, own_share)):
            yield from meeting.grow(side, self._bounds.longest_useful)
        elif is_far and share * costs.join(between) > self._next_pause:
            yield from self._improve_bounds(meeting, self._next_pause)
            self._next_pause *= parameters.pause_growth
        elif workers:
            units = costs.units(between, parameters.tasks_per_worker * workers)
            yield from finish(
                self._space, units, self._bounds, self._budget, self._cluster, self.remaining
            )
        else:
            yield from meeting.ask(self._goal, self._bounds)

    def _improve_bounds(self, meeting: Meeting, work: float) -> Iterator[float]:
        """With a share of this work, run a wider beam and refute as long a length as it can."""
        bounds, costs, depth = self._bounds, meeting.costs, meeting.frontiers.depth
        parameters = self._parameters
        words = max(
            parameters.pause_beam_share * min(work, costs.spent), parameters.join_beam_share * work
        )
        yield from beam(self._space, words, bounds, self._budget)
        if self._space.extendable and not bounds.settled:
            allowed = parameters.pause_refuting_share * work
            end = min(int(bounds.longest_useful), depth + parameters.most_middle_letters)
            lengths = range(max(depth, int(bounds.lower)), end)
            affordable = [n for n in lengths if costs.join(n - depth) < allowed]
            if affordable:
                yield from meeting.ask(affordable[-1], bounds)

    @property
    def workers(self) -> int:
        """The cluster's workers, if enough work is left to repay them, and otherwise 0."""
        is_worth_it = self.remaining > self._parameters.work_left_for_cluster
        return self._cluster.workers if self._cluster and is_worth_it else 0

"""The one table of tuning parameters, each with what it trades.

No value here can make an answer wrong: the stress test draws extreme ones. Work is in ticks, of
which 10⁹ take about a second. Sizes that a data layout fixes stay beside that layout.
"""

from typing import NamedTuple


class Parameters(NamedTuple):
    """Make a variant with `DEFAULTS._replace(name=value)`."""

    # The scheduler.
    shortest_slice: float = 1e8  # Longer slices cost less to switch, but pass bounds on later.
    slice_growth: float = 0.1  # A slice may be this share of all that its strategy has spent.
    steps_between_checks: int = 20_000_000  # A kernel returns this often, so that limits are seen.

    small_kernel_states: int = 128  # At most 128. Larger automata go to the presolve.

    # The presolve, which is breadth-first search with no set-up and no compiling.
    # More of it answers more sets before a kernel is needed, and is wasted on all the others.
    presolve_before_decider: float = 6e6  # For deterministic sets, which it often settles sooner.
    presolve_work: float = 3e7  # For sets with images, which are searched from both ends.
    # Searches from one end get the first, or the second on a branching set with more states.
    one_sided_presolve_work: tuple[float, float] = (4e6, 3e5)
    one_sided_states: int = 64
    # On an automaton with more states, a presolve goes on only while its sides stay so narrow that
    # it rules a length out for this much work. Once they widen, meeting in the middle is faster.
    wide_presolve_states: int = 128
    presolve_work_per_letter: float = 2e4
    presolve_entries: int = 200_000  # Plain Python takes 0.1 s just to index this many entries.

    # The other phases of the plans.
    cover_letters: int = 16  # A cover with no more is searched before a solver could start.
    beam_states: int = 32  # A set with no more states does not repay compiling the beam.
    enumerated_letters: int = 14  # With positive diagonals, a period tries each subset of so few.
    longest_encoded: int = 200  # SAT and ILP leave longer questions with no word to the search.
    find_annealing_work: float = 1e9  # `find` trades these three against the length of its answer.
    find_label_work: float = 1.5e9
    find_period_work: float = 2e9
    label_work: float = 9e9  # The label bound comes soon or not at all.

    # The weights in the last phase. Meeting in the middle has 1 for each thread.
    # Once a word must outnumber the states it has these instead: the second if it may still end.
    long_word_weights: tuple[float, float] = (0.01, 0.1)
    narrow_antichain: int = 8  # With more maximal sets for each state, antichain BFS steps back.
    least_antichain_weight: float = 0.05
    annealing_first_work: float = 1.5e9  # After this, annealing gives way to a search that may end.
    hopeful_work: float = 1e14  # The search's estimate can be 1,000 times too high on networks.
    wide_gap: int = 4  # While the bounds are further apart, a shorter word is worth most.
    wide_gap_annealing_weight: float = 5.0
    late_annealing_weight: float = 0.15
    distant_work: float = 1e11  # A search that expects to need less is left to end by itself.
    image_beam_first_work: float = 1e9  # A beam over images that has gained nothing steps back.
    gaining_image_beam_weight: float = 3.0
    late_image_beam_weight: float = 0.03
    sat_share: float = 0.03  # Of the time that the search expects to need, on sets that mix well.
    sat_lead: float = 1.5  # SAT's weight on a network grows by this once it has gained a bound.
    solver_delay: float = 3e8  # It is about what starting a solver's process costs.
    # A cover goes to SAT alone while its bounds differ by less than this share. With more slack SAT
    # has to count, and a linear relaxation often does better.
    tight_cover: float = 0.3
    ilp_weight: float = 2.0

    # The decider.
    pair_search_states: int = 1000  # Above this, tokens shrink the question before pairs are tried.
    all_pairs_states: int = 50_000  # Above this, only the pairs that the tokens reach are searched.
    # Below that they are still tried first, until they are this share of the square of the states.
    nearby_pairs_share: float = 1 / 64
    distance_table_states: int = 2000  # The table takes n² memory, and prunes little beyond this.
    heavy_column: int = 8  # A column with more entries gets a bit row, which saves scanning it.
    traced_sources: int = 16  # Each costs a pass over the entries, and the first rule out most.
    # Two of k tokens on a well-mixed set meet about every n/k² letters. Random letters are given up
    # after this many times that without a meeting, or after so many moves for each state.
    token_patience: int = 64
    token_moves_per_state: int = 256
    rank_pairs_per_state: int = 32  # `rank` searches so many pairs near its tokens, and then all.

    # The first word and the cheap lower bounds.
    few_tokens: int = 16  # Random letters merge nearly as well as chosen ones down to this, or √n.
    greedy_tokens: int = 128  # Seeking the closest pair among more gives a shorter word, slowly.
    domination_letters: int = 600  # Every two letters are compared, so they must be this few,
    domination_bits: float = 2e9  # and letters²·states² must stay below this.
    landmarks: int = 24  # Each costs two passes over the entries, and may sharpen the radius.
    counted_entries: int = 200_000  # The counting bound runs in plain Python, on at most so many.

    # Beam search. A wider beam finds shorter words, in proportionally more time.
    beam_sets: int = 4096  # The first beam makes this many sets at each length.
    beam_words: float = 2e8  # It is narrowed so as to write at most this many machine words.
    beam_moves: float = 4e9  # Even the narrowest follows each row at each length; skip it above.
    beam_length: int = 2000  # A beam that is still open by then is lost in a slow family.
    beam_memory_share: float = 0.25

    # The beam over images. It runs again and again, each time wider by a factor.
    first_image_beam: int = 32
    image_beam_growth: float = 3.0  # Less finds each gain sooner, and repeats more work.
    size_weight: float = 3.0  # An image is rated by two of its distances, and this times √size.
    remembered_levels: int = 4  # Images of so many lengths back are dropped, or the beam circles.

    # Annealing. Each round cools from hot to cold, in units of √(states) uninformed states.
    hot: float = 0.09
    cold: float = 0.02
    fewest_annealed_rows: int = 64  # Fewer count as this many, or no step would ever go uphill.
    first_round_steps: int = 1000  # Slower cooling finds more, but later.
    round_growth: float = 1.3  # A round that fails makes the next one this much longer.
    other_column_share: float = 0.1  # This share of the edits try another column,
    central_columns: int = 64  # which is one of this many most central ones.

    # Breadth-first search.
    bfs_pause: float = 2e6  # Shorter steps interleave more finely, and cost more calls.
    bfs_table_bits: int = 1 << 28  # Bidirectional BFS needs a table of letters·states² bits.
    bfs_first_sets: int = 2048  # More room at first saves rehashing, and slows a tiny solve.
    bfs_wide: int = 256  # With 2n more sets than this on both sides, one side goes on alone.
    bfs_memory_share: float = 0.5  # The other searches need the rest of what is spare.

    # Meeting in the middle. Its costs are in wide operations.
    first_pause: float = 2e6  # After this much it first pauses to improve the two bounds.
    pause_growth: float = 4.0  # The work between pauses grows by this, which keeps them cheap.
    far_words: int = 200  # It pauses only while more middle words than this are left.
    pause_beam_share: float = 0.15  # Of the work so far, in words written, for a shorter word.
    join_beam_share: float = 0.05  # Before a long join the beam gets this share of it, if more.
    pause_refuting_share: float = 0.04  # Of either kind of work, for a better lower bound.
    transient_prefixes: int = 256  # States that no prefix reaches by then are left out.
    always_deduplicated: int = 100_000  # A larger frontier of images stops dropping its repeats
    few_repeats: float = 0.96  # once this share of a step's images are new.
    blind_steps_from: int = 8  # With more letters between, few suffixes grow without an estimate.
    most_middle_letters: int = 32  # Each takes a block of memory.
    # Dropping an informed set takes its descendants with it, so the further off the goal is, the
    # more subset tests that is worth: a factor, times letters to a power for each step left.
    subsumption_worth: float = 0.03
    signature_subsumption_worth: float = 0.005  # A signature join spends less on each set.
    subsumption_power: float = 0.55
    most_subsumption_worth: float = 300.0
    pruning_prefixes: int = 30_000  # More prune more sets by distance, but cost more than it saves.
    pruning_stages: int = 2  # So many lengths of prefixes are tried; shorter ones prune too little.
    sets_per_pruning_prefix: float = 30  # A smaller frontier does not repay its prefixes.

    # The cost model, fitted to random automata and random sets. Errors make the wrong side grow.
    set_cost: float = 2.5  # To produce one machine word of a set.
    row_cost: float = 6.0  # To sort one row of a product into the minimal ones, besides its words.
    subsumption_cost: float = 12.0  # To test one set against a block of larger ones.
    trie_cost: float = 14.0  # To put one prefix into the trie.
    step_cost: float = 10_000.0  # For the calls around any step.
    # One block takes `factor · prefixes^power` tests in the trie. The factor is measured on the
    # way.
    first_trie_factor: float = 18.0
    least_trie_factor: float = 1.0
    image_power: float = 0.55
    product_power: float = 0.8  # Wider rows share fewer tests.
    kept_power: float = 0.5  # Keeping the share s of the sets keeps s^this of a trie join's cost.
    signature_kept_power: float = 0.3  # The sets that go are small, and cost a filter little.
    sorted_gain: float = 0.98  # A step also sorts the sets by size, which a middle letter does not.
    image_cost: float = 0.29  # To pass one image through a signature filter.
    informed_cost: float = 0.115  # To pass one informed set through it.
    fetch_words: float = 2.5  # Fetching a stored set costs as much as so many inner words on it.
    signature_unit_cost: float = 60_000.0  # To set a filter up.
    # With a million informed sets and one middle letter, the candidates cost
    # (states / easy_states)³ times as much as the filter. That grows with a power of the sets.
    # Each further middle letter divides it by middle_gain times the number of letters.
    easy_states: float = 170
    crowding_power: float = 0.15
    middle_gain: float = 1.3
    core_power: float = 0.7  # Prefixes that share a core multiply it by this power of their number.
    shortfall_gain: float = 1.2  # Each letter that a length is below the goal divides it by this.

    # The signature join.
    branching_share: float = 0.1  # If more rows have several entries, signatures filter too little.
    fewest_cores: int = 4096  # A block of images costs the same whether or not it is full.
    core_members: int = 4  # More prefixes to a core leave fewer to filter, but more of them pass.
    core_share: float = 0.75  # Cores must keep this share of the states of the images.
    outer_entries: int = 1 << 22  # A larger table of the words before the middle stores fewer sets.
    memory_per_entry: int = 256  # Under a memory limit it has one entry for so many bytes.
    signature_bits: tuple[int, int] = (10, 25)  # More filter better, but leave the cache.
    expected_holders: float = 3.0  # Fewer mark fewer informed sets, and let more images pass.
    most_candidates: int = 1 << 22  # Confirming more at once takes fewer passes and more memory.
    confirmation_leaf: int = 512  # Candidates are partitioned until this few informed sets remain.
    early_blocks: int = 2048  # More blocks with letters applied are read faster, but take memory.
    late_words: int = 16  # Each such block serves this many outer words, which repay fetching it.
    probe_stride: int = 31  # The images that pass are estimated from one block in this many.
    split_gain: float = 4.0  # Splitting a middle word saves this for each image that passes.
    signature_overrun: float = 10  # A unit that costs this many times its estimate is broken off.
    short_join: float = 5e7  # A join that must be broken off by then runs on the calling thread.

    # The trie join.
    # The most sets in a leaf, by depth. Small leaves take longer to build and fewer tests to pass.
    leaf_sets: tuple[int, ...] = (1, 1, 1, 1, 1, 1, 2, 2, 4, 8, 16)
    greedy_depth: int = 40  # Below this, at most 40, sets are split evenly, which bounds the depth.
    block_sets: int = 4096  # A block is filled with this many informed sets, at most 4,096.
    trie_overrun: float = 256  # A task may cost this many times its estimate; heavy blocks take 30.
    least_overrun_factor: float = 4.0  # An overrun raises a join's estimate by at least this.
    trie_unit_cost: float = 1e8  # Smaller units lose less to a stop, and make larger checkpoints.
    most_trie_units: int = 4096

    # The search by cost.
    cost_presolve_work: float = 3e8  # `find` gives it this much, and so does a small cover.
    cost_block_sets: int = 8192  # Larger blocks are quicker to test, and slower to add a set to.
    cost_join_growth: float = 1.25  # Joining more often passes bounds on sooner, but repeats tests.

    # The size of a thread's task. Smaller ones balance better, and cost more calls.
    chunk_words: int = 1 << 16  # The output of an expansion task, which should stay in the cache.
    bucket_sets: int = 1 << 20  # Sets of one size are split by hash, a bucket for this many.
    chunk_rows: int = 1 << 15
    subsumption_chunk: int = 1 << 13
    trie_part_sets: int = 1 << 14
    trie_task_tests: float = 200_000

    # Each worker of a cluster first builds the frontiers, which a shorter join would not repay.
    work_left_for_cluster: float = 1e9
    planning_share: float = 0.1  # The client grows its own only to plan, as for this share.
    tasks_per_worker: int = 8  # More lose less to a worker that dies, and each sets up a join anew.
    cluster_task_work: float = 3e10

    # Listing all words. Stored levels of suffixes save calls of the portfolio, and take memory.
    # A level of at most the first number of machine words is always made, and one of at most the
    # second once the rest has cost as much as the levels.
    listing_level_words: tuple[int, int] = (1 << 16, 1 << 22)
    listing_word_cost: float = 150.0  # To make, prune and slice one machine word of a level.
    listing_subsumption: float = 8.0  # Dropping a set from a level is worth so many subset tests.
    listing_plain_entries: int = 50_000  # A level that reads no more entries needs no kernel.
    listing_call_cost: float = 2e7  # To set up one call of the portfolio.
    listing_blind_words: int = 256  # So few words up to the levels are tried with no such call.
    listing_remembered: int = 1 << 18  # The counts of more prefixes save recounting them.

    # SAT and ILP.
    sat_stride: int = 5  # Lengths tried closer together give finer lower bounds, at more cost.
    ilp_stride: int = 2  # Each further letter costs an ILP solver much more.
    ilp_near: float = 0.6  # From this share of the best length on, ILP asks for one letter fewer.
    most_apart_pairs: int = 300_000  # The farthest pairs prune most; the rest slow propagation.
    most_cliques: int = 64  # More clique rows for each step slow every node of an ILP down.
    most_cuts: int = 64  # One solution of the label model adds this many cuts, the smallest first.
    source_bits: int = 25_000_000  # Columns are told apart while states·columns is at most this.
    symmetry_work: int = 2_000_000  # Needless factors are sought by multiplying so many entries.


DEFAULTS = Parameters()

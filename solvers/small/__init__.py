"""Shortest words of small automata, a whole array of them in one kernel call.

Start at `batch`. The smallest automata go to `forward`, and the others to `bidirectional`, whose
sets are `members`. `plain` does both searches without compiling, with the same answers.
"""

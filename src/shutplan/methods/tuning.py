"""The numbers behind the portfolio's shares. They change how soon a proof comes, never whether it holds.

Work is in the run's units, of about a second each.
"""

# Branch and cut against the search, which gets the rest of the thread
WORK_BEFORE_SEARCH = 0.8  # easy problems are proved within this, and search would only delay them
WIDE_GAP = 0.01  # above this no proof is near, and a better plan is worth more than a better bound
BLOCKS_SHARE_WIDE = 0.4
BLOCKS_SHARE_NARROW = 0.75  # good plans still shrink the trees
SEARCH_PATIENCE = 2.0  # after this much search without a gain, the plan is probably the best
BLOCKS_SHARE_PLAN_SETTLED = 0.95

# The general annealing against the vectorised one
GENERAL_PART = 0.1
GENERAL_PART_AHEAD = 0.5  # while it gains faster

# The Lagrangian bound against the rest of its thread, by how fast each closes the gap
PLANS_FIRST = 4.0  # a better plan is worth this many times as much to a user as a lower bound
LEAST_LAGRANGIAN_SHARE = 2.0  # its gains come in lumps, between which it seems to stand still
MOST_LAGRANGIAN_SHARE = 50.0

# Branch and cut against the Lagrangian bound
HEAD_START = 0.5  # work before the Lagrangian bound gets turns; easy problems are proved without loading it
SMALL_BLOCK_COLUMNS = 2000  # up to this, blocks get that head start, and that bound does not branch
SEARCH_BEFORE_LARGE_BLOCKS = 6.0  # work without a gain; in crews, such blocks seldom beat that bound
UNWIELDY_COLUMNS = 20_000  # one turn of such a block takes seconds, so it runs only if the other bound fails
FAR_BEHIND = 3.0  # blocks that leave this many times the gap of the Lagrangian bound will not catch up
WORK_TO_CATCH_UP = 2.5  # they have no bound to speak of until a round of pricing has ended
BLOCKS_SHARE_BEHIND = 0.1  # the plans are then what is missing

# With stock, against 1 for the search that sees it
BOTTLENECK_SHARE_TIGHT = 12.0
LAGRANGIAN_SHARE_BESIDE_BOTTLENECK = (
    3.0  # its prices can change over time, which may yet give the better bound
)

BENDERS_SHARE_PLAN_SETTLED = 10.0  # against 1 for the search

# Small problems that cannot be cut into blocks
ENUMERATED_DIGITS = 5  # so few plans are tried in seconds, even if none is pruned
PROGRAM_STARTS = 1000  # with more, the plain integer program neither proves nor beats the other bounds
SEARCH_BEFORE_PROGRAM = 0.5  # work; a lone thread cannot search beside SCIP, whose own plans are poor
LAGRANGIAN_BEFORE_PROGRAM = 0.15  # of the limit; its branching can creep on where SCIP would prove
SMALL_LINEAR_STARTS, SMALL_LINEAR_COLUMNS = 150, 2500  # SCIP proves these before a search has warmed up

# Linear networks
STAND_IN_PATIENCE = 8.0  # work on each thread without a gain, after which the true search joins in
SEARCH_BEFORE_TABLES = 10.0  # work
TABLES_SHARE_OF_LONE_THREAD = 3.0  # half-made tables prove nothing

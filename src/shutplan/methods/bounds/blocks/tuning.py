"""The numbers that tune the blocks. They change how soon a proof comes, never whether it holds.

Work is in the run's units. A *reach* is the number of periods that a typical task can touch, and a *loss* is
what a typical outage takes from a period.
"""

# Memory
MOST_REACH = 12_000_000  # each period that an outage or a load can touch takes about 200 bytes
WEIGHTS_SIZE = 2  # the weights of one pool of cuts take this many times as much again


# Prices. For each round: how early its cutting may tail off.
PRICING_TAILS = (0.2, 0.08, 0.03)  # a fourth round adds nothing to the bound
NARROW_PRICING_TAILS = (0.1, 0.03)  # with narrow windows, preparing is most of the time

# Sharing out the work
BLOCK_REACHES = 2.3  # a short block's length: at 1.5 more seams disagree, and at 3 the trees are too large
SHORTEST_BLOCK = 20  # periods; below this, setting a block up costs more than solving it
LENGTHS_TO_HALVE = 1.4  # in short blocks; the halves of a shorter one would share most of their tasks
TURN_WORK = 0.3  # short enough that the bound moves evenly along the horizon

# Seams
STITCH_WORK = 0.15  # a stitch that loses nothing is found at once or not at all
STITCH_REACHES = 1.2  # on each side: every shared task, and a little room to move
STITCH_NOISE = 2e-3  # the prices of tasks that do not matter are not quite 0

# Branch and cut
FINAL_TAIL = 0.02  # the root is cut until three rounds take less than this share from its gap
LEVEL_ROUNDS = 7  # or this many, while the solution breaks its new rows by more than the gap
ROOT_MARGIN = 1e-3  # losses; a row that is broken by less does not move the bound
NODE_MARGIN = 0.01  # the same in a node, where branching is the cheaper way on
RECALL_ROUNDS = 2  # in a node, after one round of new rows; recalling stored ones is cheap
NODES_TO_FORK = 4  # a smaller tree ends before its copy has paid
PLUNGE = 0.5  # a dive keeps the basis warm, and goes on while its bound is in this upper share of the gap
PSEUDOCOST_PRIOR = 0.2  # how many splits the average of all tasks counts for; a task's own say much more
DISTANCE_POWER = 0.7  # splits between starts that are far apart change more periods

# The linear program
PIVOTS_BETWEEN_CHECKS = 250  # the dense inverse drifts little in so many
ROWS_PER_ROUND = 2  # in each period; more are nearly parallel
NEARLY_TIGHT = 0.3  # losses; a row with more slack seldom comes back soon
MOST_EXTRAS = 2000  # the dense inverse then takes 32 MB
SLOTS_PER_PERIOD = 16  # several rounds of cuts between two sheddings
SPARE_ROWS_PER_PERIOD = 32  # the store is copied when they are used up
KEPT_ROWS_PER_PERIOD = 20  # when a tree forgets; scanning more costs more than making them again
HANDED_ROWS_PER_PERIOD = 12  # to the next block, whose solution is near this one's

# Separation
CUTS = 48  # in each period, each a bit of one word; more slow down the search over sets
MOST_SPLIT = 32  # items with a fractional share in one mix, each a bit of one word; the rest are rounded
MOST_ITEMS = 64  # that can have a reward in one row
PRICING_NODES = 4000  # a search that needs more is a knapsack, whose hull is close to the plain cut
LIFTING_NODES = 400  # lifting runs once for each item, and only strengthens a row that is already broken
LIMITS_IN_HULL = 4  # resource limits of one period; each widens the search over sets as a cut does
OVERLOAD_PENALTY = 4.0  # losses for a unit over a limit; a shutdown costs about 3, and 16 slows cutting down
FINEST_NEED = 1 / 16  # a smaller share of the largest need counts as less than a unit, to keep rows in scale
SHORTFALL_MARGIN = 0.02  # units of flow; a plan misses a minimum by 1 or more

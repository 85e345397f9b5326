"""The numbers of the vectorised annealing. Heats and weights are multiples of a typical outage's loss.

On sites, these gained no more than the plain windows that fit in the same time: accepting a slightly worse
window, swapping two jobs of a crew, the general search's exchanges, and polishing a wide window before it is
compared.
"""

# A cooling. Its heats are for short jobs, and grow with their length.
COLD = 0.03  # the last heat; below it hardly a move that loses is still taken
QUENCH_SHARE, FEWEST_QUENCH_ROUNDS = 0.05, 4  # after the last heat, to be rid of what overloads are left
QUENCH_COOLING, QUENCH_WEIGHTING = 0.7, 1.5  # in each of those rounds

# The weight of a typical load's overload for one period
OVERLOAD = 0.06  # the target, as a share of all that the tasks hold, for each unit of heat
FIRST_WEIGHT = 1.0  # in first heats
WEIGHT_TRAVEL, LEAST_WEIGHT_STEP = 6.0, 0.002  # the share by which it can change in a cooling, and in a round
WEIGHTS = (0.02, 40.0)  # the least and the most, which outweighs what an overload can gain

# The first cooling, of the whole horizon
DEEP_HEAT = 0.5  # the longest jobs find their places at about half this heat
PROBING_ROUNDS = 200  # a plan that beats so short a cooling is a good one, and is not thrown away
MOST_DEEP_ROUNDS = 100_000
DEEP_SHARE = 0.25  # of the limit, at most

# Windows. Each draws from these ranges: the low ends gain fastest, and the high ends go on gaining.
HEATS = (0.1, 0.9)
ROUNDS = (40, 300)
HALF_WIDTHS = (0.3, 1.3)  # in reaches of a task,
WINDOW_TASKS = 96  # or less where two reaches would hold more tasks: their luck would cancel out

NOISE_DRAWS = 8192  # kept in a table, which then still fits the processor's cache
MOST_CELLS = 16_000_000  # rows times periods, at four bytes each

# Work, in units of about a second
TURN = 0.05
WORK_PER_WINDOW = 2e-6
WORK_PER_REDRAW, WORK_PER_PERIOD_PRICED, WORK_PER_PERIOD_SHIFTED = 1.1e-7, 1.2e-9, 5e-9

"""The search's tuning numbers. Heats and weights are multiples of what a typical outage loses in a period."""

# Cooling; see also recipes.py
POLISH_HEAT = 0.3  # too cool to lose the shape of a promising plan
LAST_WEIGHT = 20.0  # outweighs what breaking a rule can gain, so that most windows end with all kept
COST_HEAT_SHARE = 0.4  # of windows, heated to the scale of the jobs' costs, which may be far from the flow's
ROUNDS_PER_STAGE = 4  # moves for each task between checks; more would exploit the cuts that are missing
MOST_EXACT_STAGES = 24  # where no cuts can be missing; each stage is a call from Python
COLD_STAGES = 3  # with no heat: each meets the cuts that the one before turned up

# Windows
FIRST_ROUNDS, MOST_ROUNDS = 100, 3000  # each cover of the horizon needs slower cooling
ROUNDS_TAKEN = (0.3, 1.0)  # of those, at random: short spells try more windows
WINDOW_TASKS = 96  # a window is two reaches wide, unless it would hold more: their luck would cancel out
HALF_WIDTHS = (0.55, 1.6)  # times that: narrow windows pick gains apart, wide ones restack whole groups
WHOLE_HORIZON_SHARE = 0.1  # of the work, for changes that no window holds
DEEP_HEAT = 0.35  # of the recipe's highest
DEEP_SHARE = 0.25  # of the limit, at most
PIECE_REACHES, PIECE_PERIODS = 4, 50  # a first pass takes long pieces, since their ends anneal badly
LINK_HOPS = 64  # how far tight links are followed out of a window: a year of weekly repeats

# Moves
MANY_OPEN_TASKS = 250  # among more, groups cost so much to find that the fewest group moves are made
MOST_LEANING = 12  # tasks in one slide; larger groups seldom pay together
MOST_CARRIED = 64  # tasks that links may drag along
MOST_EJECTED = 3  # tasks that one exchange places anew
EJECT_AT_TARGET = 0.7  # of exchanges clear the new place; the rest take along those at the old one
EJECT_TRIES = 200  # random looks for such tasks, so that an empty place costs little
SKIP_SHARE = 0.2  # of an optional task's exchanges leave it out, to make room for others
FARTHEST_LOSS = 8.0  # in heats; beyond it a start's chance is under one in a thousand

# Mending
BLAME = 0.2  # added to the weight of a rule that stays broken: five passes double it
MEND_HEAT = 0.05  # of that step: enough to break ties at random
MEND_PASSES, FIND_PASSES = 30, 100  # at the end of a window, and between fadings while there is no plan
KEPT_WEIGHT = 0.5  # of what rules have gained, while there is no plan: what was hard long ago must not block
KEPT_STAKE = 0.8  # the same for minimums, always: a small shortfall needs a high stake in every window
SHORTFALL_BLAME = 0.4  # the same for a minimum, over its shortfall: small ones are the hardest to be rid of
PASSES_PER_CHECK = 20  # of minimums by real flows, which cost far more than a pass
SHAKE_HEAT = 0.1  # of group moves, in weights of a rule: they seldom break one more than they mend
NEAREST_SUSPECTS = 24  # tasks that are moved for a shortfall of stock

# Stock
LEAST_TRUST = 0.03  # in the cuts that ignore stock; each move draws from here to 1, as stores differ in size
STOCK_ROUNDS = 0.25  # of a window's rounds, since a move that sees the stock costs several that do not
BLIND_SHARE = 0.25  # of windows first anneal without the stock, which lines outages up far sooner
REARRANGING_HEAT, REARRANGING_ROUNDS = 0.1, 200  # for jobs that need only keep out of the way
PERIODS_PER_STOCK_WINDOW = 400  # checking a plan over this many periods takes a small part of one window

# Period values
EXACT_PACE = 0.15  # of a window's rounds, where every start is priced by true worths
EXACT_WARMTH = 1.5  # times its heat: most lines lose little, so the typical loss understates the rest
LINEAR_STOCK_PACE, LINEAR_STOCK_WARMTH = 0.05, 0.05  # the same where each move takes a program of all periods
NEAR_SHARE = 0.4  # of those moves try a near start; the rest follow the margins
PROMISE_NOISE = 0.2  # of the best promise: margins are only a bound, so the second best is often better
RECALLED_SHARE = 0.03  # of the work of that program, to find that it is known
MOST_CUTS_KEPT = 50_000  # by each thread, for sets of outages that come back
CELLS_AT_ONCE = 1_000_000  # periods times arcs in one array

# Moving few jobs
FEWER_MOVES_PRICES = (0.003, 1.0)  # of a move: low ones roam among equal plans, high ones cross worse plans
FEWER_MOVES_HEATS = (0.2, 2.0)  # in that price
FEWER_MOVES_TASKS = (4, 40)  # moved at once; any loss among them spoils the whole attempt
FEWER_MOVES_ROUNDS = (12, 120)
FEWER_MOVES_PATIENCE = 6  # attempts in vain for each job that is still moved
FEWER_MOVES_SPARE = 0.02  # seconds or work: what one more attempt may take
DISTANCE_PRICE = 0.2  # of a move's price, for a whole reach: fewer moves come before shorter ones
CURVE_RUNGS = 9  # prices of a move, each half the one before
CURVE_TOP_PRICE = 8.0  # in mean gains of a move: the best few moves gain several times the mean
CURVE_POINTS = 21  # about as many as a chart or a table can show
CURVE_SHARES = (0.5, 0.8, 0.9)  # of the gain; people ask how many moves these take
CURVE_HEATS = (0.1, 1.0)
CAPPED_SHARE = 0.3  # of attempts fix the number of moves, for points that no price makes best
CURVE_ROUNDS = (16, 160)
CURVE_LEAST_CHECKING = 0.1  # seconds for its points, even if tracing ended late: it is nothing without them
CURVE_PATIENCE = 12  # attempts in vain for each point

# Series-parallel parts
LARGEST_CORE = 0.8  # of the arcs; a core that keeps more saves less than its trees cost

# Memory
MOST_PART_CELLS = 8_000_000  # parts times periods, at 24 bytes each
MOST_REACH = 15_000_000  # cells and loads, at about 60 bytes each
PRICED_CELL = 6  # plain cells that take the memory of one with weighted cuts

# Work, in units of about a second
WORK_PER_CALL = 2e-5
WORK_PER_OPENING = 3e-4
WORK_PER_TASK = 1e-7
WORK_PER_PERIOD_SHIFTED = 5e-8
WORK_PER_PERIOD_PRICED = 2.2e-8
WORK_PER_PERIOD_OF_A_TREE = 6e-9
WORK_PER_LAG_PRICED = 6e-9
WORK_PER_ARC_CHECKED = 6e-8
WORK_PER_NODE_VISITED = 4.5e-8
WORK_PER_EMPTY_WINDOW = 1e-3
WORK_PER_PERIOD_RECALLED, WORK_PER_CUT, WORK_PER_EXACT_MOVE = 2e-5, 8e-5, 2e-4
PRICED_SLOWDOWN = 2.0  # weighted cuts fill their pools, where plain ones seldom do

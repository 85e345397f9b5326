"""Numbers that change how soon the bound falls, and never whether it holds."""

# Size. Memory and the time of a round grow in step with each of these.
MOST_REACH = 8_000_000  # periods that tasks can touch, all added up; each takes about 100 bytes
MOST_BUCKETS = 2500  # finer ones than this gain little
MOST_SHARES_IN_A_BUCKET = 400  # beyond this no search for a set ends
MOST_POOL_ENTRIES = 40_000_000  # of four bytes
SURE_SEARCH = 60  # tasks in reach of a period up to which no weaker bound is tried first
SURE_SEARCH_WITH_STOCK = 30  # lower, as no other method has a bound to stand in
SETS = 96  # kept for a bucket, beside one for each of its shares
CUTS = 24  # kept for a bucket; the sites of up to 30 arcs need about 15

# The search for a bucket's best set.
STATES = 400  # of the resources that its table tracks: two crews of 19. The others are only checked
REMEMBERED = 1 << 18  # nodes; a larger table falls out of the processor's cache
FIRST_BUDGET = 30_000  # nodes; nearly all buckets of a site with crews of up to six need fewer
LAST_BUDGET = 2_000_000  # a tenth of a second; past it, a round no longer fits a usual time limit
TRIES = 4  # for one bucket in one round; each ends by learning the cuts that it lacked
FINDS = 4  # improving sets kept from one try
LEEWAY = 0.02  # a set must gain this share of the heat, or ties would take most of the search
QUICK_PROOF = 2e-4  # work for a bucket up to which every round proves; beyond it, most rounds only walk
WALK = 5  # steps for each share, in such a walk
ROUNDS_PER_PROOF = 2.0  # the work of other rounds between two slow proofs, as a multiple of a proof's

# The dynamic program for series-parallel networks.
FRONTS_FROM = 30  # tasks in reach of a period; with fewer, the search is as quick and always exact
FRONT_HASTE = 2  # it starts with buckets this much longer and cooler, as each round proves and is dear
FRONT_STATES = 1024  # of all resources together: two crews of 31. Each takes up to 100 kB
FRONT_CELLS = 2048  # of capacity; with a larger flow, each part may add a cell's width to the bound
MOST_LABELS = 1_000_000  # of 40 bytes; a site of 86 arcs needs a tenth
MOST_PAIRS = 10_000_000  # in one join; past it, a round no longer fits a usual time limit

# The descent. Heats are shares of a typical loss; `blur` is what the heat costs the bound.
FIRST_BUCKETS_PER_REACH = 6  # coarse buckets find the level of the rewards for a fraction of the work
FIRST_HEAT = 0.1
LAST_HEAT = 8e-5  # the blur is then under a hundredth of a percent
LAST_POTENTIAL_HEAT = 1e-3  # the weaker bound is not worth as many digits
COOLING = 0.8
REHEATING = 1.5  # after buckets are halved
TRUSTED = 0.5  # cool once new sets add less than this share of the blur,
SETTLED = 0.02  # and a round's descent gains less than this share
REFINED = 0.1  # halve the buckets once the blur is this share of the gap
STEPS = 20  # of descent between two searches; more only overfits the sets in hand
MEMORY = 6  # pairs of the quasi-Newton method
LEASHES = (0.001, 0.1)  # the pull towards the last point: short while the sets in hand mislead
PRICE_STEPS = 256  # a store's price is whole, so the objective's unit is split this finely

# Branching.
BRANCH_HEATS = (2e-3, 1.2e-3, 7e-4, 4e-4, 2e-4, 1e-4)  # a round at each, for every branch
CLOSING_HEATS = (6e-5, 3e-5, 1.5e-5, 8e-6)  # and at these, where only the blur keeps a branch open
BRANCH_LEASH = 0.003  # short would not help, as the sets in hand are the parent's
BRANCH_PROGRESS = 0.95  # the gap must shrink to this share of itself
BRANCH_PATIENCE = 4.0  # within this much work, and as much again as it took to get there
TRIED_SPLITS = 8  # of one branch
LEAST_DOUBT = 0.05  # in periods: a task that is spread less than this has made up its mind
LEAST_GAIN = 0.01  # of a branch's gap; a half that gains nothing does not make the other's gain worthless

# Work, in the units of `Run.spend`.
WORK_PER_SLOPE = 1e-4
WORK_PER_CELL = 1.6e-8
WORK_PER_LINKED_START = 8e-8
WORK_PER_SET = 1.2e-8
WORK_PER_VARIABLE = 4e-8
WORK_BY_TALLY = (
    1e-7,
    1.5e-9,
    1e-5,
    1e-6,
    1.5e-7,
)  # nodes, table entries, real flows, searches, steps of walks
PATIENCE = 3.0  # a stage that suits the problem has a useful bound by then
FAR_OFF = 3.0  # times the run's gap; from further off it does not catch up
TURN = 0.1  # as long as the turns of the methods that it shares a thread with
MOST_PROOF_WORK = 4.0  # neither nodes nor buckets are added past this: a minute then holds a few proofs

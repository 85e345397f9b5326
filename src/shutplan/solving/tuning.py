"""How a solve shares out its time limit."""

GRACE = 0.25  # seconds for a thread to return once it has been told to
OVERTIME = 0.5  # of the one second by which a limit may be passed
LEAST_SECONDS = 0.15  # what a method gets when setting up has used a very short limit

LINEAR_PUT_BACK_SHARE = 0.08  # of the limit
SECONDS_PER_JOB = 6e-6  # in the final check
SECONDS_PER_PLANNED_JOB = 4e-5  # in putting back, max-flows aside

# Shares of the limit. A method's last tenth seldom gains anything, and every move saved is a phone call.
FEWER_MOVES_SHARE = 0.06
CURVE_SHARE = 0.15
WORST_PERIOD_SHARE = (
    0.5  # the level ranks first, but the total needs time too; it takes all while there is no plan
)
LEAST_AFTERWORK = (
    1.0  # after an early proof, fewer moves and the curve each get this, or half the proof's work
)

SIMPLE_CONFLICT_SECONDS = 2.0  # counting has already named the jobs, and only the fixes are sought
UNTIMED_CONFLICT_SECONDS = 60.0
PROGRESS_SECONDS = 0.25

# The aims "expected" and "secure"
FIRST_SHARE = 0.1  # for the ordinary solve, which gives a first plan and the bound on the total
LEAST_FIRST_SECONDS = 2.0  # a short limit would go on loading
FIRST_SHARE_BEFORE_PLAYING = 0.3  # playing futures is slow, so it mends a good plan and builds none
FAILURES_SHARE = 0.5  # of the rest, where durations are uncertain too
WITHOUT_REACTANCES_SHARE = 0.4
PUT_BACK_SHARE = 0.05
VERDICT_SHARE = 0.06  # for choosing among the threads' plans, and for futures that none has seen
SHARE_FOR_ONE_PLAN = 0.01  # so many scenarios are taken that valuing a whole plan costs this
LEAST_AIM_SECONDS = 0.3
SECURE_JUDGING_WORK = 1.0  # counted seconds

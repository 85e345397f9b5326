"""The tuning numbers of the integer program."""

MOST_COEFFICIENTS = 40_000_000
"""Beyond this, building the program takes more memory than a laptop has."""

SECONDS_PER_COEFFICIENT = 3e-7
"""What building takes. It cannot be interrupted, so it is not begun without the time for it."""

COMFORTABLE = 1 << 17
"""Numbers up to this stay as they are: SCIP's tolerance on them is well under one unit."""

BRIEF_NODES = 100  # of the small problems that SCIP proves in seconds, most need fewer
BRIEF_SHARE, BRIEF_SECONDS = 0.4, 2.0  # of the time that is left, and at most
BRIEF_COEFFICIENTS = 10_000  # with more, its root alone takes seconds

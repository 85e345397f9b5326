"""The tuning numbers of explanations. One unit of work is very roughly a second."""

SHARE_FOR_SHRINKING = 0.7
"""The rest of the time goes to fixes, so that a hard clash still ends with advice."""

MANY_JOBS = 8
"""Up to this many, deleting jobs one by one costs next to nothing."""

MOST_LINES = 12
MOST_FIXES = 4
"""What a planner will read."""

MOST_TRIED = 6
"""The rules, and the jobs, for which fixes are tried. Each takes a search for its least size."""

EASY_WORK = 0.05
SOLVER_WORK = 1.5
"""The effort on one question without and with the solvers. A question left open only keeps a part in."""

ALL_SOLVER_WORK = 15
"""After this much work the solvers are not asked again: the answer is known, and the user is waiting."""

SAMPLED_PLANS = 200
"""The placements that are tried to see which cuts a clash breaks."""

STEPS_IN_STOCK = 1000
"""With stock, what can be promised may be any fraction. It is given to this part of a unit of flow."""

"""How much of a thread each activity of the portfolio gets, asked anew before every turn."""

from shutplan.evaluate.period_values import an_outage_can_help
from shutplan.methods import tuning
from shutplan.methods.bounds.blocks.effort import block_columns
from shutplan.methods.run import BY_LAGRANGIAN, Run
from shutplan.methods.scheduler import AT_ONCE, IF_IDLE, NOT_NOW, Account, Worker
from shutplan.methods.search import stand_in

ANNEALING, BLOCKS, LAGRANGIAN = "annealing", "branch and cut", "Lagrangian bound"
BENDERS, STAND_IN, VECTORISED = "Benders bound", "search of a plain stand-in", "vectorised annealing"
BOTTLENECK = "bottleneck relaxation"


def at_once(worker: Worker) -> float:
    return AT_ONCE


def once_there_is_a_plan(worker: Worker) -> float:
    return NOT_NOW if worker.run.plan is None else AT_ONCE


def _main_search(worker: Worker) -> Account:
    return worker.account(VECTORISED if worker.is_running(VECTORISED) else ANNEALING)


def for_lagrangian(worker: Worker) -> float:
    """Half of a lone thread. Among several it has the first, and lends some to a search that gains faster.

    Small blocks may first prove an easy problem.
    """
    run = worker.run
    if run.plan is None:
        return NOT_NOW
    if (
        worker.is_running(BLOCKS)
        and worker.account(BLOCKS).work < tuning.HEAD_START
        and worker.own(_block_columns) <= tuning.SMALL_BLOCK_COLUMNS
    ):
        return NOT_NOW
    if worker.is_running(BOTTLENECK):
        return tuning.LAGRANGIAN_SHARE_BESIDE_BOTTLENECK
    if run.threads == 1:
        return 1.0
    search = _main_search(worker)
    if not search.pace or search.work_in_vain > tuning.SEARCH_PATIENCE:
        return AT_ONCE
    lead = worker.account(LAGRANGIAN).pace / (tuning.PLANS_FIRST * search.pace)
    return min(max(lead, tuning.LEAST_LAGRANGIAN_SHARE), tuning.MOST_LAGRANGIAN_SHARE)


def for_benders(worker: Worker) -> float:
    """Half of its thread while the search still gains, and nearly all of it after that.

    Where an outage can help, both are slow to get going. The search goes first, and then the tables.
    """
    run, search = worker.run, worker.account(ANNEALING)
    if run.plan is None:
        return NOT_NOW
    if not an_outage_can_help(run.instance.network):
        return tuning.BENDERS_SHARE_PLAN_SETTLED if search.work_in_vain > tuning.SEARCH_PATIENCE else 1.0
    if search.work < tuning.SEARCH_BEFORE_TABLES and search.work_in_vain <= 2 * tuning.SEARCH_PATIENCE:
        return NOT_NOW
    return tuning.BENDERS_SHARE_PLAN_SETTLED if run.threads > 1 else tuning.TABLES_SHARE_OF_LONE_THREAD


def for_bottleneck(worker: Worker) -> float:
    """Nearly all, for as long as the best plan is worth as much with its true stock as in the relaxation."""
    if worker.run.plan is None:
        return NOT_NOW
    return 1.0 if worker.account(BOTTLENECK).is_in_doubt else tuning.BOTTLENECK_SHARE_TIGHT


def for_stand_in(worker: Worker) -> float:
    return NOT_NOW if worker.run.plan is None else 1.0


def for_relaxation(worker: Worker) -> float:
    """It takes one long turn, so on a lone thread the search goes first."""
    searched = worker.run.threads > 1 or worker.account(STAND_IN).work >= tuning.SEARCH_BEFORE_PROGRAM
    return (
        AT_ONCE if worker.run.plan is not None and (searched or not worker.is_running(STAND_IN)) else NOT_NOW
    )


def for_blocks(worker: Worker) -> float:
    """What the search leaves them, and nothing while the Lagrangian bound does better."""
    run = worker.run
    if run.plan is None:
        return NOT_NOW
    own_bound = run.bound_without(BY_LAGRANGIAN)
    leads, at_work = run.bound < own_bound, worker.is_running(LAGRANGIAN)
    gap_is_wide = run.bound - run.value > tuning.WIDE_GAP * abs(run.bound)
    if worker.own(_block_columns) > tuning.UNWIELDY_COLUMNS:
        if at_work or leads:
            return NOT_NOW
    elif at_work and leads and gap_is_wide:
        return NOT_NOW
    if (
        worker.own(_block_columns) > tuning.SMALL_BLOCK_COLUMNS
        and (at_work or leads)
        and worker.is_running(VECTORISED)
        and worker.account(VECTORISED).work_in_vain < tuning.SEARCH_BEFORE_LARGE_BLOCKS
    ):
        return NOT_NOW

    work = worker.account(BLOCKS).work
    if work < tuning.WORK_BEFORE_SEARCH:
        return 1.0
    if work > tuning.WORK_TO_CATCH_UP and own_bound - run.value > tuning.FAR_BEHIND * (run.bound - run.value):
        return tuning.BLOCKS_SHARE_BEHIND
    if _main_search(worker).work_in_vain > tuning.SEARCH_PATIENCE:
        return tuning.BLOCKS_SHARE_PLAN_SETTLED
    return tuning.BLOCKS_SHARE_WIDE if gap_is_wide else tuning.BLOCKS_SHARE_NARROW


def _block_columns(run: Run, thread: int) -> float:
    return block_columns(run.instance)


def for_vectorised(worker: Worker) -> float:
    return NOT_NOW if worker.run.plan is None else _for_searches(worker) * (1.0 - _general_part(worker))


def for_annealing(worker: Worker) -> float:
    return _for_searches(worker) * _general_part(worker)


def _general_part(worker: Worker) -> float:
    """Of the searches' share. Its group moves win where lags or crews leave a lone job no room."""
    if not worker.is_running(VECTORISED):
        return 1.0
    general, vectorised = worker.account(ANNEALING).pace, worker.account(VECTORISED).pace
    return tuning.GENERAL_PART_AHEAD if general > vectorised > 0 else tuning.GENERAL_PART


def _for_searches(worker: Worker) -> float:
    """What the blocks leave. Once a stand-in has settled, one thread mends what that cannot see."""
    if worker.is_running(STAND_IN) and worker.run.plan is not None:
        settled = worker.account(STAND_IN).work_in_vain > tuning.STAND_IN_PATIENCE * worker.run.threads
        return (
            1.0 if settled and worker.number == 0 and not stand_in.is_dear(worker.run.instance) else NOT_NOW
        )
    return max(1.0 - for_blocks(worker), IF_IDLE) if worker.is_running(BLOCKS) else 1.0


def for_brief_program(worker: Worker) -> float:
    """SCIP takes a while to start, and the other bounds may be done by then."""
    return AT_ONCE if worker.run.work >= tuning.SEARCH_BEFORE_PROGRAM else NOT_NOW


def for_program(worker: Worker) -> float:
    """SCIP takes its thread to the end, so the other bounds go first, and so does a lone search."""
    run = worker.run
    searched = run.threads > 1 or _main_search(worker).work >= tuning.SEARCH_BEFORE_PROGRAM
    bottleneck = worker.is_running(BOTTLENECK) and not worker.account(BOTTLENECK).is_in_doubt
    patience = tuning.LAGRANGIAN_BEFORE_PROGRAM * run.budget
    lagrangian = worker.is_running(LAGRANGIAN) and worker.account(LAGRANGIAN).work < patience
    waits = bottleneck or lagrangian or worker.is_running(BENDERS)
    return AT_ONCE if searched and not waits else NOT_NOW

"""The FPTAS for series-parallel networks and a fixed horizon (Propositions 7 and 8, and Remark 1).

Capacities are clipped to M, divided by L and rounded down, and Algorithm 1 solves what is left. Rounding
takes less than L from each arc of a cut in each period, and L is the largest whole number for which all that
stays within epsilon of a lower bound on the optimum. Adding it back to the scaled optimum gives the bound.
"""

from fractions import Fraction

from shutplan.lowering.instance import Instance
from shutplan.methods.paper import sp_problem
from shutplan.methods.paper.series_parallel import opened
from shutplan.methods.paper.sp_problem import ArcLeaf, Tree
from shutplan.methods.paper.sp_program import optimise
from shutplan.methods.run import Run


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    return sp_problem.why_not(instance)


def solve(run: Run) -> None:
    """Find a plan worth at least 1 - epsilon of the bound."""
    if (opening := opened(run)) is None:
        return
    problem, most = opening
    roundings = _largest_cut(problem.tree) * len(problem.periods)
    divisor = 1 + Fraction(str(run.epsilon)) * max(most, run.value) // roundings
    coarse = problem._replace(tree=sp_problem.scaled(problem.tree, most, divisor))
    # The float is a little small, so that stopping early never falls short of the guarantee.
    optimise(run, coarse, divisor, (divisor - 1) * roundings, run.epsilon * (1 - 1e-9))
    if run.bound - run.value > Fraction(str(run.epsilon)) * run.bound:
        run.note(
            f"The scheme was stopped before it had shown its plan to be within {run.epsilon:g} of the best."
        )


def _largest_cut(tree: Tree) -> int:
    """The most arcs in a minimal cut."""
    arcs: list[int] = []
    for node in tree:
        if isinstance(node, ArcLeaf):
            arcs.append(1)
        else:
            pair = arcs[node.left], arcs[node.right]
            arcs.append(sum(pair) if node.parallel else max(pair))
    return arcs[-1]

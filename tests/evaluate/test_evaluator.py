"""A repaired best flow is worth what a fresh one is, and its cut bounds every other set of capacities."""

import numpy as np

from shutplan.evaluate.evaluator import enter_period, hold, new_evaluator, weight, worth
from shutplan.evaluate.stock import at_stock_prices, new_stock_flow, stock_potentials, without_stock
from shutplan.evaluate.worths import capacities_under, free_worths, plan_worths, worths_under
from shutplan.lowering.instance import lower
from shutplan.runtime.compiled import kernel
from tests.support.mixed_problems import mixed_problem


@kernel
def cut_under(evaluator, period, capacity, weights):
    enter_period(evaluator, period)
    for arc in range(len(capacity)):
        hold(evaluator, arc, capacity[arc])
    total = worth(evaluator)
    for arc in range(len(capacity)):
        weights[arc] = weight(evaluator, arc)
    return total


def test_weights_give_the_worth_and_bound_it_under_other_outages():
    strict = 0
    for seed in range(80):
        network, rng = (
            lower(mixed_problem(seed, ["worth"] * (seed % 4 > 0))).network,
            np.random.default_rng(seed),
        )
        evaluator, closable = (
            new_evaluator(network),
            [asset.kind in ("arc", "node") for asset in network.assets],
        )
        for period in range(network.horizon):
            whole = network.capacities(period)
            trials = np.where(closable & (rng.random((3, len(whole))) < 0.3), whole // 3, whole)
            weights = np.zeros(trials.shape, np.int64)
            worths = [cut_under(evaluator, period, *pair) for pair in zip(trials, weights, strict=True)]
            assert worths[-1] == cut_under(new_evaluator(network), period, trials[-1], whole.copy()), seed
            bounds = weights @ trials.T
            assert bounds.diagonal().tolist() == worths, seed
            assert (bounds >= worths).all(), seed
            strict += (bounds > worths).any()
    assert strict > 100


def test_any_prices_on_stock_give_a_bound_and_a_flows_own_prices_give_its_worth():
    helped = 0
    for seed in range(80):
        instance, rng = lower(mixed_problem(seed, ["worth", "stock"])), np.random.default_rng(seed)
        network, outages, stretches = (
            instance.network,
            instance.outages,
            instance.outage_stretches(instance.earliest),
        )
        if network.stores is None or network.rounded:
            continue
        true = plan_worths(instance, instance.earliest).worth.sum()
        own = stock_potentials(
            network,
            new_stock_flow(network, capacities_under(network, outages, stretches, 0, network.horizon)),
        )
        prices = np.vstack([own, own[-1:]])
        for given in (prices, prices + rng.integers(-3, 4, prices.shape)):
            apart, constant = at_stock_prices(network, given)
            assert worths_under(apart, outages, stretches).worth.sum() + constant >= true, seed
        blind = worths_under(without_stock(network), outages, stretches).worth.sum()
        assert blind <= true <= free_worths(network).worth.sum(), seed
        helped += blind < true
    assert helped > 20

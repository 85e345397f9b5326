"""A power system's maintenance in PyPSA, on HiGHS. Prints one JSON object, as `benchmarks.peer` does.

    python benchmarks/pypsa_peer.py SECONDS PROBLEM.json

It needs PyPSA 1.4 and not shutplan. The problem has one sink with a value. Arcs from sources are generators,
arcs to the sink are loads that can be shed at that value, and the rest are links. Each job takes out one
generator, at any time. The limit counts the solver's time alone.
"""

import json
import logging
import os
import sys


def network_of(problem):
    """The PyPSA network, and the worth of all its load."""
    import numpy as np
    import pypsa

    network, periods, sink = pypsa.Network(), problem["horizon"], problem["sink"]
    network.set_snapshots(range(periods))
    nodes = {node["id"]: node for node in problem["nodes"]}
    durations = {job["arcs"][0]: job["duration"] for job in problem["jobs"]}
    value, worth = nodes[sink]["value"], 0
    ends = {arc[end] for arc in problem["arcs"] for end in ("from", "to")}
    network.add("Bus", sorted(ends - {sink, *problem["source"]}))
    for arc in problem["arcs"]:
        name, capacity = arc["id"], np.broadcast_to(arc["capacity"], periods)
        size = {"p_nom": capacity.max(), "p_max_pu": capacity / max(capacity.max(), 1)}
        if arc["from"] in problem["source"]:
            cost = nodes.get(arc["from"], {}).get("cost", 0)
            overhaul = {"maintainable": name in durations, "maintenance_duration": durations.get(name, 0)}
            network.add("Generator", name, bus=arc["to"], marginal_cost=cost, **size, **overhaul)
        elif arc["to"] == sink:
            network.add("Load", name, bus=arc["from"], p_set=capacity)
            network.add("Generator", f"shed {name}", bus=arc["from"], marginal_cost=value, **size)
            worth += value * int(capacity.sum())
        else:
            least = -1 if arc.get("two_way") else 0
            network.add("Link", name, bus0=arc["from"], bus1=arc["to"], p_nom=arc["capacity"], p_min_pu=least)
    return network, worth


def main(seconds, path):
    logging.disable(logging.WARNING)
    with open(path, encoding="utf-8") as stream:
        network, worth = network_of(json.load(stream))
    options = {
        "time_limit": float(seconds),
        "threads": os.cpu_count(),
        "mip_rel_gap": 0.0,
        "output_flag": False,
    }
    network.optimize(solver_name="highs", solver_options=options)
    info = network.model.solver_model.getInfo()
    found = info.objective_function_value < float("inf")
    objective = round(worth - info.objective_function_value) if found else None
    print(json.dumps({"objective": objective, "bound": round(worth - max(info.mip_dual_bound, 0))}))


if __name__ == "__main__":
    main(*sys.argv[1:])

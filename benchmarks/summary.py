"""Tables, a CSV file and a plot from the results of `benchmarks.public`.

    python -m benchmarks.summary DATA results.jsonl --csv results.csv --plot proved.svg
    python -m benchmarks.summary DATA long.jsonl --at 10 60 600

A figure for a time below the limit is read from the run's trace. Only the first slow cooling of a problem
with crews is sized by the limit, and these have none, so that is what a shorter run would have reached.
The plot needs the `bench` extra.
"""

import argparse
import csv
import json
from pathlib import Path
from statistics import mean

from benchmarks.instances import best_known

GROUPS = {
    "Dataset 0": lambda dataset, number: dataset == 0,
    "Dataset 2": lambda dataset, number: dataset == 2,
    "Dataset 1": lambda dataset, number: dataset == 1,
    "Datasets 1 and 2": lambda dataset, number: dataset > 0,
    "Datasets 1 and 2, lists 0 to 2": lambda dataset, number: dataset > 0 and number <= 2,
    "Datasets 1 and 2, other lists": lambda dataset, number: dataset > 0 and number > 2,
    "All": lambda dataset, number: True,
}
_LEAVING = 0.3  # seconds that a command needs to check and print its plan


def load(path):
    rows = {row["name"]: row for row in map(json.loads, path.read_text().splitlines()[1:])}
    return [rows[name] for name in sorted(rows)]


def state_at(row, seconds):
    """The plan and the bound that a run had at a time."""
    if row["seconds"] <= seconds:
        return row["throughput"], row["bound"]
    return [state[1:] for state in row["trace"] if state[0] <= seconds - _LEAVING][-1]


def gap(plan, bound):
    return 100 * (bound - plan) / bound


def print_groups(rows, known):
    print("| Instances | Proved | Mean gap | Largest gap | Mean against best known | Worst | Mean time |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for title, belongs in GROUPS.items():
        group = [row for row in rows if belongs(*map(int, row["name"].split("/")[::2]))]
        if group:
            states = {row["name"]: (row["throughput"], row["bound"]) for row in group}
            gaps = [gap(*state) for state in states.values()]
            ahead = [
                100 * (plan / known[name] - 1) for name, (plan, _) in states.items() if name in known
            ] or [0]
            time = mean(row["seconds"] for row in group)
            print(
                f"| {title} | {gaps.count(0)} of {len(group)} | {mean(gaps):.3f}% | {max(gaps):.2f}% "
                f"| {mean(ahead):+.3f}% | {min(ahead):+.3f}% | {time:.1f} s |"
            )


def print_networks(rows):
    networks = sorted({row["name"].split("/")[1] for row in rows})
    print(f"| Dataset | {' | '.join(networks)} |\n|---|{'--:|' * len(networks)}")
    proved = [row["name"] for row in rows if row["status"] == "optimal"]
    for dataset in "021":
        counts = (sum(name.startswith(f"{dataset}/{network}/") for name in proved) for network in networks)
        print(f"| {dataset} | {' | '.join(map(str, counts))} |")


def print_progress(rows, times):
    print(f"| Instance | {' | '.join(f'{time:g} s' for time in times)} |\n|---|{'--:|' * len(times)}")
    for row in rows:
        print(f"| {row['name']} | {' | '.join(f'{gap(*state_at(row, time)):.3f}%' for time in times)} |")


def write_csv(rows, path):
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["instance", "status", "throughput", "bound", "seconds", "peak_mb"])
        for row in rows:
            final = [row[key] for key in ("name", "status", "throughput", "bound")]
            writer.writerow([*final, f"{row['seconds']:.1f}", row["peak_memory"] >> 20])


def plot(rows, path):
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    times = sorted(row["seconds"] for row in rows if row["status"] == "optimal")
    end, record = max(row["seconds"] for row in rows), 173 / 240 * len(rows)
    figure = Figure((7, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.step([0, *times, end], [*range(len(times) + 1), len(times)], where="post", linewidth=2)
    axes.axhline(record, color="0.35", linestyle="--", linewidth=1)
    axes.text(end, record - 2, "the published share, at an hour each on other hardware", ha="right", va="top")
    axes.set(
        xlim=(0, end), ylim=(0, len(rows)), xlabel="Seconds, whole command", ylabel="Instances proved optimal"
    )
    axes.spines[["top", "right"]].set_visible(False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "shutplan"}):
        figure.savefig(path, metadata={"Date": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("--at", type=float, nargs="+", help="print each instance's gap at these times")
    parser.add_argument("--csv", type=Path)
    parser.add_argument("--plot", type=Path)
    given = parser.parse_args()
    rows, known = load(given.results), best_known(given.data)
    if given.at:
        print_progress(rows, given.at)
        return
    print_groups(rows, known)
    print("\nProved, by network\n")
    print_networks(rows)
    print(f"\nPeak memory: {max(row['peak_memory'] for row in rows) >> 20} MB")
    if given.csv:
        write_csv(rows, given.csv)
    if given.plot:
        plot(rows, given.plot)


if __name__ == "__main__":
    main()

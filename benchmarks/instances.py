"""Finding the public benchmark's instances in its folder. An instance is named dataset/network/list."""

import csv
import fnmatch
import re
from pathlib import Path

from shutplan.studies.batch import Case

HORIZON = 1000


def cases(data: Path, patterns: list[str]) -> list[Case]:
    """The instances whose names match a pattern such as `1/*/0`, list by list."""
    found = []
    for jobs in data.glob("dataset*/data*/Jobmax_flow*.dat*"):
        dataset, network, _, number = re.findall(r"\d+", jobs.relative_to(data).as_posix())
        name = f"{dataset}/{network}/{number}"
        if any(fnmatch.fnmatch(name, pattern) for pattern in patterns):
            found.append(Case(name, jobs.with_name(f"Outmax_flow{network}.dat"), jobs, HORIZON))
    if not found:
        raise SystemExit(f"{data} holds no instance that matches {' or '.join(patterns)}")
    return sorted(found, key=lambda case: (case.name.split("/")[2], case.name))


def best_known(data: Path) -> dict[str, int]:
    """The reference values in the folder's known.csv, if it has one."""
    path = data / "known.csv"
    if not path.exists():
        return {}
    with path.open(newline="") as stream:
        return {row["instance"]: int(row["best_known"]) for row in csv.DictReader(stream)}


def warm_up() -> None:
    """Compile everything, so that no timed run has to."""
    import shutplan
    from shutplan.generate.benchmark import benchmark

    shutplan.solve(benchmark(2, 4, 400, windows="wide"), time_limit=5)

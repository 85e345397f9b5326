"""How long the report takes to write, and to open in headless Chromium.

    python -m benchmarks.report                  # the hourly year with 20,000 jobs; the target is 10 s
    python -m benchmarks.report PROBLEM [--jobs FILE] [--horizon T]

The plan moves every other job from its planned start to its earliest. It needs the test extra and a browser.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import shutplan
from benchmarks.made_up import hourly_year
from tests.support.browser import chromium

UNTIL_PAINTED = """
const painted = () => requestAnimationFrame(() => setTimeout(() => arguments[0](performance.now() / 1000)));
const poll = () => (document.body.dataset.period ? painted() : setTimeout(poll, 5));
poll();
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("problem", nargs="?")
    parser.add_argument("--jobs")
    parser.add_argument("--horizon", type=int)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--complete", action="store_true", help="give the analysis all the time that it needs"
    )
    given = parser.parse_args()
    problem = (
        shutplan.read(given.problem, jobs=given.jobs, horizon=given.horizon)
        if given.problem
        else hourly_year()
    )
    plan = {
        job.id: (number % 2 and job.planned_start) or job.window(problem.horizon)[0]
        for number, job in enumerate(problem.expanded().jobs)
    }
    wall, cpu, opening = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        example = shutplan.example_problem()
        shutplan.write_report(
            example, {job.id: job.earliest_start for job in example.jobs}, Path(folder, "compiled.html")
        )
        pages = [Path(folder, f"{run}.html") for run in range(given.runs)]
        for page in pages:
            began = time.monotonic(), time.process_time()
            shutplan.write_report(problem, plan, page, **({"time_limit": None} if given.complete else {}))
            wall.append(time.monotonic() - began[0])
            cpu.append(time.process_time() - began[1])
        with chromium() as browser:  # only now, so that it takes no core from the writing
            for page in pages:
                browser.get(page.as_uri())
                opening.append(browser.execute_async_script(UNTIL_PAINTED))
        size, cut_short = page.stat().st_size, b"Time ran out before" in page.read_bytes()
    print(f"{len(plan):,} jobs, {len(problem.arcs):,} arcs, {size / 1e6:.1f} MB; medians of {given.runs}")
    print(f"written in {statistics.median(wall):.2f} s, with {statistics.median(cpu):.2f} s of CPU")
    print("some jobs' costs were left out for want of time" if cut_short else "with every job's cost")
    print(f"painted after {statistics.median(opening):.2f} s")


if __name__ == "__main__":
    main()

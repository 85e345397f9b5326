"""How long the report takes to write, and to open in headless Chromium.

    python -m benchmarks.report PROBLEM [--jobs FILE] [--horizon T]

The plan is the planned starts, or else the earliest ones. It needs the test extra and a browser.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import shutplan
from tests.support.browser import chromium

RUNS = 3
UNTIL_PAINTED = """
const painted = () => requestAnimationFrame(() => setTimeout(() => arguments[0](performance.now() / 1000)));
const poll = () => (document.body.dataset.period ? painted() : setTimeout(poll, 5));
poll();
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problem")
    parser.add_argument("--jobs")
    parser.add_argument("--horizon", type=int)
    given = parser.parse_args()
    problem = shutplan.read(given.problem, jobs=given.jobs, horizon=given.horizon)
    plan = {job.id: job.planned_start or job.window(problem.horizon)[0] for job in problem.jobs}
    writing, opening = [], []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for run in range(RUNS):
            page = Path(folder, f"{run}.html")
            began = time.process_time()
            shutplan.write_report(problem, plan, page)
            writing.append(time.process_time() - began)
            browser.get(page.as_uri())
            opening.append(browser.execute_async_script(UNTIL_PAINTED))
        size = page.stat().st_size
    print(f"{len(problem.jobs):,} jobs, {len(problem.arcs):,} arcs, {size / 1e6:.1f} MB")
    print(f"written in {statistics.median(writing):.2f} s of CPU (median of {RUNS})")
    print(f"painted after {statistics.median(opening):.2f} s")


if __name__ == "__main__":
    main()

"""Kernels come from the cache without the cost of preparing a compiler."""

import subprocess
import sys

SOLVE = """
import sys
import shutplan
from shutplan.generate.benchmark import benchmark

result = shutplan.solve(benchmark(2, 2, 200, windows="narrow"), method="blocks", threads=1)
print(result.status, result.throughput, "numba.np.arraymath" in sys.modules)
"""


def test_cached_kernels_load_without_the_compiler():
    first, second = (
        subprocess.check_output([sys.executable, "-c", SOLVE], text=True, timeout=300).split()
        for _ in range(2)
    )
    assert second == ["optimal", first[1], "False"]

"""`shutplan convert`."""

import itertools

from shutplan.formats.example import example_problem
from shutplan.formats.read import read


def test_a_chain_of_conversions_loses_nothing(cli, tmp_path):
    paths = [tmp_path / name for name in ("a.json", "b.xlsx", "c", "d.ods", "e.json")]
    cli("example", paths[0])
    for given, target in itertools.pairwise(paths):
        assert cli("convert", given, target).exit_code == 0
    assert read(paths[-1]) == example_problem()


def test_the_input_is_never_replaced(cli, tmp_path):
    cli("example", path := tmp_path / "a.xlsx")
    before = path.read_bytes()
    assert cli("convert", path, path).exit_code == 2
    assert path.read_bytes() == before

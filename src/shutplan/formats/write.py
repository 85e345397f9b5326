"""Writing a problem."""

from shutplan.formats.files import FilePath, write_atomically
from shutplan.formats.json_problem import dump, to_dict
from shutplan.model.problem import Problem


def write(problem: Problem, path: FilePath) -> None:
    """Write a problem."""
    write_atomically(path, dump(to_dict(problem)))

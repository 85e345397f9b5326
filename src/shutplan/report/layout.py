"""Where to draw the nodes and arcs: in columns from source to sink, or as a map where that is too tangled."""

import collections
from typing import Any

from shutplan.model.problem import Problem
from shutplan.report.columns import in_columns
from shutplan.report.mesh import as_mesh
from shutplan.report.sketch import Sketch

_MOST_NODES_IN_COLUMNS = 400
_MOST_ARCS_IN_COLUMNS = 800
_MOST_ARCS_LABELLED = 70
_MOST_TWO_WAY_IN_COLUMNS = 40


def draw(problem: Problem) -> dict[str, Any]:
    """The drawing as JSON values: its size, each node's place, and the points that each arc passes."""
    ends = (end for arc in problem.arcs for end in (arc.tail, arc.head))
    names = list(
        dict.fromkeys([*problem.sources, *problem.sinks, *ends, *(node.id for node in problem.nodes)])
    )
    number = {name: index for index, name in enumerate(names)}
    sketch = Sketch(
        len(names),
        [(number[arc.tail], number[arc.head]) for arc in problem.arcs],
        [arc.two_way for arc in problem.arcs],
        [number[name] for name in problem.sources],
        [number[name] for name in problem.sinks],
    )
    labelled = len(sketch.arcs) <= _MOST_ARCS_LABELLED
    in_order = labelled or (
        len(names) <= _MOST_NODES_IN_COLUMNS
        and len(sketch.arcs) <= _MOST_ARCS_IN_COLUMNS
        and sum(sketch.two_way) <= _MOST_TWO_WAY_IN_COLUMNS
    )
    drawing = in_columns(sketch, labelled) if in_order else as_mesh(sketch)
    roles = collections.ChainMap(
        dict.fromkeys(problem.sources, "source"), dict.fromkeys(problem.sinks, "sink")
    )
    return {
        "style": "labelled" if labelled else "columns" if in_order else "mesh",
        "columnWidth": round(min(drawing.column_width, 100)),
        "ends": len(roles),
        "width": round(drawing.width),
        "height": round(drawing.height),
        "nodes": [
            {
                "id": name,
                "x": round(x, 1),
                "y": round(y, 1),
                "role": roles.get(name),
                "hub": node in drawing.hubs,
            }
            for node, (name, (x, y)) in enumerate(zip(names, drawing.places, strict=True))
        ],
        "arcs": [
            {"ends": pair, "points": [(round(x, 1), round(y, 1)) for x, y in route]}
            for pair, route in zip(sketch.arcs, drawing.routes, strict=True)
        ],
    }

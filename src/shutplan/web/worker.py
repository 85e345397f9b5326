"""The process that solves for a board, so that a crash takes nothing else with it."""

import threading

from shutplan.model.errors import InputError
from shutplan.model.result import Progress
from shutplan.runtime.parent import Parent


def serve(parent: Parent) -> None:
    """Take a problem and keywords for `solve`. Send each Progress, then the Result or why there is none."""
    from shutplan.solve import solve

    problem, options = parent.receive()
    asked_to_stop, stopping = threading.Event(), threading.Event()

    def listen() -> None:
        parent.receive()
        asked_to_stop.set()

    def report(progress: Progress) -> None:
        parent.send(progress)
        if asked_to_stop.is_set() and not stopping.is_set():
            stopping.set()
            raise KeyboardInterrupt  # which `solve` answers with the best plan so far

    threading.Thread(target=listen, daemon=True).start()
    try:
        parent.send(solve(problem, progress=report, **options))
    except InputError as error:
        parent.send(str(error))
    except KeyboardInterrupt:
        parent.send("it was stopped as it ended")

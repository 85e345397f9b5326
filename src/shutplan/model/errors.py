"""The errors that shutplan raises."""


class InputError(ValueError):
    """Bad input or usage. `messages` holds one sentence for each offender."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


class InternalError(RuntimeError):
    """A method contradicted the checker: a bug in shutplan, never the user's fault."""

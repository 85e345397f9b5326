"""The readers' advice names options of the command line. On the board it names the controls instead."""

_CONTROLS = {
    "--window 14d limits that": "the box \u201cJobs without a window may move\u201d limits that",
    "give --decimal": "choose Decimals above",
    "give --date-order": "choose Dates above",
    "give --encoding": "fill in Encoding above",
    "with --column or a columns table": "in the menu under its heading",
    "--now sets another": "\u201cSet now\u201d sets another",
    "give --horizon, or --jobs with": "give it in the settings, or choose a file of jobs with",
    "give it with --jobs, beside a network": "drop it together with the file that holds your network",
    "give its jobs with --jobs": "choose a file for its jobs above",
    "give the folder that holds them, or a network and this file as --jobs": (
        "drop them all together, or this file with the one that holds your network"
    ),
}


def for_the_board(message: str) -> str:
    """A reader's message, with advice that can be followed on the page."""
    for option, control in _CONTROLS.items():
        message = message.replace(option, control)
    return message

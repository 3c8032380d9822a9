"""Labs: a chapter's exercises as a notebook, with blanks to fill and checks to run."""

from bluecrab.labs._answers import is_right as is_right, prepare as prepare, report as report
from bluecrab.labs._check import Lab
from bluecrab.labs._exercises import Exercise as Exercise, draws as draws, split as split
from bluecrab.labs._handed_in import HandedIn as HandedIn, read as read
from bluecrab.labs._plain import (
    INSTALL as INSTALL,
    equations as equations,
    page_title as page_title,
    plain as plain,
    references as references,
)
from bluecrab.labs._write import write_labs

__all__ = ["Lab", "write_labs"]

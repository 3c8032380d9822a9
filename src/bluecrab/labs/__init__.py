"""Labs: a chapter's exercises as a notebook, with blanks to fill and checks to run."""

from bluecrab.labs._check import Lab
from bluecrab.labs._exercises import Exercise as Exercise, split as split
from bluecrab.labs._mark import mark_labs
from bluecrab.labs._plain import (
    INSTALL as INSTALL,
    equations as equations,
    plain as plain,
    references as references,
)
from bluecrab.labs._write import write_labs

__all__ = ["Lab", "mark_labs", "write_labs"]

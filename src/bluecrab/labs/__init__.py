"""Labs: a chapter's exercises as a notebook, with blanks to fill and checks to run."""

from bluecrab.labs._check import Lab
from bluecrab.labs._exercises import Exercise as Exercise, split as split
from bluecrab.labs._plain import INSTALL as INSTALL, plain as plain, references as references
from bluecrab.labs._write import write_labs

__all__ = ["Lab", "write_labs"]

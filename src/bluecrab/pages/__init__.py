"""How a chapter shows and saves what it computes, and its ways of writing numbers in prose."""

from bluecrab.pages._html import grid as grid
from bluecrab.pages._ledger import VIEWS as VIEWS
from bluecrab.pages._page import Page
from bluecrab.prose import (
    counted,
    crabs_in_words,
    interval,
    listing,
    number,
    span,
    year_span,
)
from bluecrab.words import words

__all__ = ["Page", "counted", "crabs_in_words", "interval", "listing", "number", "span"]
__all__ += ["words", "year_span"]

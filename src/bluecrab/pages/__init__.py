"""How a chapter shows and saves what it computes, and its ways of writing numbers in prose."""

from bluecrab._publishing.prose import (
    counted,
    crabs_in_words,
    interval,
    listing,
    number,
    span,
    whose,
    year_span,
)
from bluecrab._publishing.words import words
from bluecrab.pages._html import grid as grid
from bluecrab.pages._ledger import VIEWS as VIEWS
from bluecrab.pages._page import Page

__all__ = ["Page", "counted", "crabs_in_words", "interval", "listing", "number", "span"]
__all__ += ["whose", "words", "year_span"]

"""How a chapter shows and saves what it computes, and its ways of writing numbers in prose."""

from bluecrab.pages._html import grid as grid
from bluecrab.pages._ledger import VIEWS as VIEWS
from bluecrab.pages._page import Page
from bluecrab.prose import (
    counted as counted,
    crabs_in_words as crabs_in_words,
    interval as interval,
    listing as listing,
    number as number,
    span as span,
    year_span as year_span,
)
from bluecrab.words import words as words

__all__ = ["Page"]

"""How a chapter shows and saves what it computes."""

from bluecrab.pages._page import Page as Page
from bluecrab.pages._words import counted as counted
from bluecrab.pages._words import crabs_in_words as crabs_in_words
from bluecrab.pages._words import interval as interval
from bluecrab.pages._words import listing as listing
from bluecrab.pages._words import number as number
from bluecrab.pages._words import span as span
from bluecrab.pages._words import words as words
from bluecrab.pages._words import year_span as year_span

__all__: list[str] = []

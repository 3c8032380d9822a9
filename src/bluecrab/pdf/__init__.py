"""Print the built book as one PDF."""

from bluecrab.pdf._browser import find_browsers as find_browsers
from bluecrab.pdf._print import write_pdf as write_pdf

"""The book's HTML, as Jinja templates in this folder. They escape every value."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

_TEMPLATES = Environment(
    loader=PackageLoader("bluecrab"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
# These classes stop MathJax from reading a $ in someone's label as mathematics.
_TEMPLATES.globals["PLAIN"] = "tex2jax_ignore mathjax_ignore"


def render(template: str, /, **values: Any) -> str:
    """The file ``template``.html, filled in with these ``values``."""
    return _TEMPLATES.get_template(f"{template}.html").render(values)

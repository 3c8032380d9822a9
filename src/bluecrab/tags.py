"""Choices that the chapters on tags make from a data folder."""

from bluecrab.tables import Data

__all__ = ["method_for"]


def method_for(data: Data, study: str | None, given: str | None = None) -> str:
    """How to estimate overdispersion: the paper's way for its own tags, and pooled for yours.

    Parameters
    ----------
    data
        The data folder.
    study
        The name of one of its tagging studies, or None if it has none that suits.
    given
        The method that the user asked for, ``"paper"`` or ``"pooled"``, which then stands.
    """
    printed = study is not None and data.source(f"recoveries_{study}") == "published"
    return given or ("paper" if printed else "pooled")

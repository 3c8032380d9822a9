"""Run the chapters, render the book and write the results. The command line is the interface."""

__all__: list[str] = []

"""For each chapter, which computed value answers to which ledger entry.

Each module's ``values`` takes what the chapter computed. It skips whatever rests on a user's
tables, since those entries get no verdict.
"""

__all__: list[str] = []

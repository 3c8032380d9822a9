"""What the estimators share: numerical pieces, the mark of a source, and how a result shows."""

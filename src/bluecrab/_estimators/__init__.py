"""What the estimators share: numerical pieces, tables, text, and the mark of a source."""

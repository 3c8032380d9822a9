"""What the figures, the pages and the runner share: words, result files and the list of pages."""

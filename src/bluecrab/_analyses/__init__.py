"""What the analyses share, and their checks of a folder before any chapter starts."""

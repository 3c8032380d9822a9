"""A chapter may have a module here, whose ``check`` finds bad input before its notebook starts."""

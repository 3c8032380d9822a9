"""Read and check a data folder. One reader serves every table."""

from bluecrab.tables._data import Data
from bluecrab.tables._printed import printed

__all__ = ["Data", "printed"]

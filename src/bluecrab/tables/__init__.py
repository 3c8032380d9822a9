"""Read and check a data folder. One reader serves every table."""

from bluecrab.tables._cells import LAYOUT as LAYOUT, checksum as checksum
from bluecrab.tables._columns import Schema as Schema
from bluecrab.tables._data import Data
from bluecrab.tables._needs import in_use as in_use, what_to_add as what_to_add
from bluecrab.tables._parameters import (
    PARAMETERS as PARAMETERS,
    Value as Value,
    checked_parameters as checked_parameters,
)
from bluecrab.tables._printed import printed as printed, quoted as quoted
from bluecrab.tables._schema import (
    BY_STUDY as BY_STUDY,
    DNR_TOWS as DNR_TOWS,
    GROUP_OF as GROUP_OF,
    GROUPS as GROUPS,
    SCHEMAS as SCHEMAS,
)
from bluecrab.tables._sources import chief as chief
from bluecrab.tables._starter import (
    describe_folder as describe_folder,
    start_folder as start_folder,
)
from bluecrab.tables._stocks import Pairing as Pairing
from bluecrab.tables._table import Report as Report
from bluecrab.tables._values import MONTHS as MONTHS

__all__ = ["Data"]

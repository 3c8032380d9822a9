"""Write a run's results, read an earlier run's, and compare the two."""

from bluecrab.results._changes import (
    COMPARED as COMPARED,
    GROUPS as GROUPS,
    Comparison as Comparison,
    Run as Run,
    compare as compare,
    fingerprints as fingerprints,
)
from bluecrab.results._files import (
    EXAMPLES as EXAMPLES,
    column_kinds as column_kinds,
    read_result as read_result,
    read_text_table as read_text_table,
    write_result as write_result,
)
from bluecrab.results._record import (
    RECORD as RECORD,
    read_run as read_run,
    write_record as write_record,
    write_workbook as write_workbook,
)

"""What a chapter pays for a workbook of the real survey's size, once the command has parsed it."""

import time

from openpyxl import Workbook
from timing import ROUNDS, report, survey_tables

from bluecrab.tables import Data


def seconds(read):
    start, data = time.process_time(), read()
    for name in ("tows", "crabs", "strata", "depletion"):
        data[name]
    return time.process_time() - start, data


def run(folder):
    book = Workbook(write_only=True)
    for name, table in survey_tables(1400).items():
        sheet = book.create_sheet(name)
        for row in (list(table), *table.itertuples(index=False)):
            sheet.append(row)
    book.save(folder / "survey.xlsx")
    parsing, data = seconds(lambda: Data(folder))
    data.hand_over(folder / "checked")
    loads = [seconds(lambda: Data.handed_over(folder / "checked", {}))[0] for _ in range(ROUNDS)]
    report("Parsing the workbook over loading it", [(parsing, x) for x in loads], "s of CPU")

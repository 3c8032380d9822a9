"""Write the bundled examples again: ``python -m bluecrab.simulate FOLDER``."""

import argparse
from pathlib import Path

from bluecrab.simulate import field_releases, laboratory, survey, tag_study


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the book's simulated examples.")
    parser.add_argument("folder", type=Path, help="its files of the same names are replaced")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for simulator in (survey, field_releases, laboratory, tag_study):
        for name, table in simulator().tables.items():
            table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()

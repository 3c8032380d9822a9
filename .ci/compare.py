"""Compare the result files in two output folders, allowing for the last digits of numbers."""

import sys
from pathlib import Path

import pandas as pd


def tables(out: str) -> dict[Path, pd.DataFrame]:
    folder = Path(out, "results")
    return {
        path.relative_to(folder): pd.read_csv(path, keep_default_na=False, na_values=[""])
        for path in folder.rglob("*.csv")
    }


def main() -> int:
    first, second = map(tables, sys.argv[1:])
    faults = [f"{name} is in only one folder" for name in first.keys() ^ second.keys()]
    for name in sorted(first.keys() & second.keys()):
        try:
            pd.testing.assert_frame_equal(
                first[name], second[name], check_exact=False, rtol=1e-6, atol=1e-9, obj=str(name)
            )
        except AssertionError as error:
            faults.append(str(error))
    print(*faults, f"{len(faults)} of {len(first | second)} result files differ", sep="\n\n")
    return 1 if faults or not first else 0


if __name__ == "__main__":
    raise SystemExit(main())

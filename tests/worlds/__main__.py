"""Simulate worlds, and store their coverage. Worlds that are not chosen keep their stored rows."""

import argparse

import pandas as pd

from worlds import STORED, measure, names, stored, worlds


def options():
    parser = argparse.ArgumentParser(prog="python -m worlds", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(names())}; by default, all")
    parser.add_argument(
        "--only", nargs="+", default=[], metavar="TEXT", help="worlds whose title has such a text"
    )
    parser.add_argument("--new", action="store_true", help="worlds that have no stored rows")
    parser.add_argument(
        "--try", dest="studies", type=int, metavar="N", help="run N studies, and store nothing"
    )
    return parser.parse_args()


def chosen(world, kept, asked):
    named = any(text.lower() in world.title.lower() for text in asked.only)
    return named or (world.title not in kept if asked.new else not asked.only)


def report(world, now, before):
    table = now.set_index("method")[["withheld", "bias", "warned", "coverage", "width"]]
    if before is not None:
        table = table.join(before.set_index("method")[["coverage", "width"]].add_suffix("_before"))
    print(world.title, table.rename_axis(None).round(3).to_string(), "", sep="\n", flush=True)


def labelled(world, rows):
    """The rows with the world's default and excuse, which can change without a new simulation."""
    rows = rows.drop(columns=["default", "excuse"], errors="ignore")
    rows.insert(3, "default", rows["method"] == world.default)
    rows.insert(4, "excuse", rows["default"].map({True: world.excuse, False: ""}))
    return rows


def store(name, kept):
    table = pd.concat(labelled(w, kept[w.title]) for w in worlds(name) if w.title in kept)
    table.to_csv(STORED / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")


def main(asked):
    for name in asked.tables or names():
        kept = stored(name)
        for world in worlds(name):
            if chosen(world, kept, asked):
                rows = measure(world, asked.studies)
                report(world, rows, kept.get(world.title))
                kept[world.title] = rows
            if kept and not asked.studies:
                store(name, kept)  # after each world, so that a run can be stopped


if __name__ == "__main__":
    main(options())

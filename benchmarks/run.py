"""Run the benchmarks and print their tables: `python -m benchmarks.run [PART ...] [--write]`."""

import argparse
from pathlib import Path

from benchmarks import measures, pages, replays, risk, solver
from docs.generated import machine, rewrite

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
PARTS = {
    "cases": solver.reference_cases,
    "heuristics": solver.heuristics,
    "again": solver.solving_again,
    "measures": measures.managing,
    "replanning": measures.replanning,
    "compilation": solver.compilation,
    "starting": pages.starting,
    "pages": pages.switching,
    "promises": risk.promises,
    "tuning": risk.tuning,
    "replay": replays.replaying,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--region", type=Path, help="the folder of asean-region, which is not in this repository")
    parser.add_argument("--us-day", type=Path, help="the US flights of 29 June 2001, which are not in it either")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"unknown part {unknown.pop()}")
    for name in options.parts or PARTS:
        text = PARTS[name](options.us_day if name == "promises" else options.region)
        print(f"\n{text}\n", flush=True)
        if options.write:
            rewrite(PAGE, machine=machine(), **{name: text})


if __name__ == "__main__":
    main()

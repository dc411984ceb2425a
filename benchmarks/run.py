"""Run the benchmarks and print their tables: `python -m benchmarks.run [PART ...] [--write]`."""

import argparse
from pathlib import Path

from benchmarks import flown, measures, pages, real_days, replays, risk, solver
from docs.generated import machine, rewrite

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
PARTS = {
    "cases": solver.reference_cases,
    "real-days": real_days.real_days,
    "flown": flown.flown_day,
    "heuristics": solver.heuristics,
    "practice": solver.todays_practice,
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
    parser.add_argument(
        "--real-airspace", type=Path, nargs=3, metavar=("SCHEDULE", "AIRWAYS", "SECTORS"), help="nor are these"
    )
    parser.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"unknown part {unknown.pop()}")
    for name in options.parts or PARTS:
        text = PARTS[name](options.real_airspace if name == "real-days" else options.region)
        print(f"\n{text}\n", flush=True)
        if options.write:
            rewrite(PAGE, machine=machine(), **{name: text})


if __name__ == "__main__":
    main()

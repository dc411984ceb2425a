"""`atfm report`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm_core.commands import options


def report(
    result: options.ResultPath,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")],
    against: Annotated[Path | None, typer.Option(metavar="RESULT", help="Another result to compare it with.")] = None,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The zone to show times in.")] = "UTC",
) -> None:
    """Write one self-contained HTML page about a plan."""
    from atfm_core.charts.report import REPORT_MARK, report_html
    from atfm_core.files.atomic import check_own_file, write_file
    from atfm_core.planning.loading import load_checked_result
    from atfm_core.reporting.briefing import Briefing
    from atfm_core.reporting.comparison import Comparison

    check_own_file(out, REPORT_MARK)
    briefing = Briefing(options.open_result(result))
    comparison = Comparison(Briefing(load_checked_result(against)), briefing) if against else None
    write_file(out, report_html(briefing, timezone, comparison), keep_beside=True)
    print(f"Written to {out}")

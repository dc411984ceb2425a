"""A result that is called optimal states its cost as its bound, so a test must look at what the method proved."""

import atfm_core as atfm


def solved_with_proof(scenario, method="optimal"):
    """The result, and the highest bound that the method reported while it ran."""
    reports = []
    result = atfm.solve(scenario, method, progress=reports.append)
    return result, max(report.lower_bound or 0 for report in reports if report.stage != "Done")

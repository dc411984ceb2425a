"""μ and σ for each resource by time of day. Where the evidence is thin, a pooled figure stands in and says so."""

import numpy as np
import pandas as pd

from atfm_core.model.timeline import Timeline

BAND_HOURS = 3
_SUMS = ["samples", "weight", "error", "square"]


def band_of(times: pd.DatetimeIndex) -> np.ndarray:
    return times.hour.to_numpy() // BAND_HOURS


def evidence(names: object, times: object, errors: np.ndarray, source: str, **others: np.ndarray) -> pd.DataFrame:
    """Sums by name and band. `square` and `samples` are for errors that are already means over draws."""
    table = {"name": names, "band": band_of(pd.DatetimeIndex(times)), "samples": 1, "weight": 1.0, "error": errors}
    sums = pd.DataFrame(table | {"square": errors**2} | others).groupby(["name", "band"], as_index=False).sum()
    return sums.assign(source=source)


def _figures(sums: pd.DataFrame) -> pd.DataFrame:
    mean = sums["error"] / sums["weight"]
    sigma = np.sqrt((sums["square"] / sums["weight"] - mean**2).clip(lower=0))
    return sums.assign(mean=mean.round(3) + 0.0, sigma=sigma.round(3))


def uncertainty_rows(kind: str, names: list[str], found: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """A row for each name's whole day, and for each of its bands that has the samples in the column `least`."""
    if found.empty or found["samples"].sum() < found["least"].min():
        return pd.DataFrame()
    days = found.groupby("name").agg(dict.fromkeys(_SUMS, "sum") | {"source": "first", "least": "first"}).reindex(names)
    is_thin = ~(days["samples"] >= days["least"])
    days["basis"] = days["source"].mask(is_thin, f"pooled over all {kind.split('_')[0]}s: too little of its own")
    days.loc[is_thin, _SUMS] = found[_SUMS].sum().to_numpy()
    starts = pd.date_range(timeline.start.floor(f"{BAND_HOURS}h"), timeline.slot_starts[-1], freq=f"{BAND_HOURS}h")
    periods = pd.DataFrame({"band": band_of(starts), "start": starts, "end": starts + pd.Timedelta(hours=BAND_HOURS)})
    bands = found[found["samples"] >= found["least"]].merge(periods).rename(columns={"source": "basis"})
    rows = _figures(pd.concat([days.rename_axis("name").reset_index(), bands], ignore_index=True)).assign(kind=kind)
    return rows[["kind", "name", "mean", "sigma", "start", "end", "samples", "basis"]]

"""An aircraft type with speeds for every flight."""

import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.wording import counted, did_you_mean, quoted
from atfm_core.scenario.aircraft_types import DEFAULT_TYPE, ICAO_CODES, SPEEDS

_MOST_NAMED = 8


def assign_types(codes: pd.Series, own: pd.DataFrame, default: str | None) -> tuple[pd.Series, pd.DataFrame, list[str]]:
    """Each flight's type, the aircraft table, and notes. A type in `own`, a network's table, keeps its speeds."""
    own_names = {name.upper(): name for name in own["aircraft"]}

    def known(code: str) -> str | None:
        icao = ICAO_CODES.get(code.upper().removesuffix(".0"))
        return own_names.get(code.upper()) or own_names.get(icao or "", icao)

    if not (fallback := known(default or DEFAULT_TYPE)):
        hint = did_you_mean(str(default), [*own_names.values(), *SPEEDS])
        raise InputError(f"unknown default aircraft type {quoted(default)}.{hint}")
    types = codes.map({code: known(code) or "" for code in codes.unique().tolist()})
    notes, unknown = [], codes[(types == "") & (codes != "")]
    if missing := int((codes == "").sum()):
        notes.append(f"{fallback} is assumed for {counted(missing, 'flight')} with no aircraft type.")
    if len(unknown):
        names = unknown.value_counts().index
        listed = ", ".join(map(quoted, names[:_MOST_NAMED]))
        if len(names) > _MOST_NAMED:
            listed += " and others"
        notes.append(f"{fallback} is assumed for {counted(len(unknown), 'flight')} of unknown type: {listed}.")
    types = types.mask(types == "", fallback)
    added = [(name, *SPEEDS[name]) for name in sorted(set(types) - set(own["aircraft"]))]
    table = pd.DataFrame(added, columns=["aircraft", "min_speed_kt", "max_speed_kt"])
    return types, pd.concat([own, table]) if len(own) else table, notes

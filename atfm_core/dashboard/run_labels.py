"""What the saved runs are called in a list."""

from collections import Counter

from atfm_core.dashboard.session import Session
from atfm_core.files.time_zones import in_zone


def run_labels(session: Session, title: str = "") -> dict[str, str]:
    """Of all saved runs, or with a `title` those of this day. Runs of one name are told apart by their time."""
    session.finish_saving()
    runs = {item: label for item, label in session.workspace.contents()[0].items() if label.kind == "run"}
    if title:
        runs = {item: each for item, each in runs.items() if each.source == session.source or each.name.endswith(title)}
    taken, labels = Counter(label.name for label in runs.values()), {}
    for item, label in runs.items():
        labels[item] = label.name
        if taken[label.name] > 1:
            solved = in_zone([label.saved.replace(tzinfo=None)], session.zone)[0]
            labels[item] = f"Solved {solved:%b %d, %H:%M:%S} · {label.name}"
    return labels

"""The short summary that an object shows of itself in a notebook."""

from collections.abc import Iterable, Mapping
from html import escape


def summary_html(title: str, figures: Mapping[str, str], notes: Iterable[str] = ()) -> str:
    """All of it may be a user's text. `tex2jax_ignore` keeps a notebook from reading dollars as mathematics."""
    rows = "".join(
        f'<tr><th style="text-align: left">{escape(label)}</th><td>{escape(value)}</td></tr>'
        for label, value in figures.items()
    )
    paragraphs = "".join(f"<p>⚠ {escape(note)}</p>" for note in notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong>'
        f"<table>{rows}</table>{paragraphs}</div>"
    )

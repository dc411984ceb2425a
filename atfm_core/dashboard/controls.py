"""Widgets whose values live in the session, where code can change them too."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import streamlit as st


class Controls:
    """A widget takes a new value only under a new key. That is slow in the browser, so the others keep theirs."""

    def __init__(self) -> None:
        self._shown: dict[str, object] = {}
        self._replacements: Counter[str] = Counter()

    def bind(
        self, name: str, value: object, take: Callable[[Any], object], words: Callable[[Any], str] | None = None
    ) -> dict[str, Any]:
        """The `key` and `on_change` of a widget that must show `value`, and hands each new one to `take`.

        `words` labels the options of a list. The browser holds the label, so one that changes needs a new widget too.
        """
        shown_as = words or (lambda value: value)
        if self._shown.get(name, shown_as(value)) != shown_as(value):
            self._replacements[name] += 1
        self._shown[name], key = shown_as(value), self._key(name)

        def changed() -> None:
            # A browser goes on reporting a replaced widget for a moment, and Streamlit takes that for a change.
            if key == self._key(name) and key in st.session_state:
                self._shown[name] = shown_as(st.session_state[key])
                take(st.session_state[key])

        return {"key": key, "on_change": changed}

    def _key(self, name: str) -> str:
        return f"{name}-{self._replacements[name]}"

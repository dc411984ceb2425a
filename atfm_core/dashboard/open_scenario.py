"""The scenario that one tab works on, and how it is saved without overwriting another tab's work."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from atfm_core.common.errors import InputError, message_of
from atfm_core.common.paths import SAMPLES
from atfm_core.common.wording import first_few
from atfm_core.dashboard.loose_work import LooseWork
from atfm_core.studies.samples import sample_draft
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.workspace import Workspace

FIRST_SAMPLE = "asean"
UNSAVED = "unsaved"
_SAVED_BESIDE = (
    "Another tab had changed this scenario, so both are kept. You are now working on a copy, “{}”. "
    "The other is in the sidebar's list of scenarios."
)


@dataclass(eq=False)
class OpenScenario:
    workspace: Workspace
    source: str = FIRST_SAMPLE  # a sample's name, or a saved scenario's id
    version: datetime | None = None  # of that saved scenario, as this tab last read or wrote it
    draft: Draft = field(default_factory=lambda: sample_draft(FIRST_SAMPLE))
    edition: int = 0  # rises with each new draft, so that editors and uploaders with it in their keys start afresh
    message: str = ""
    notes: tuple[str, ...] = ()
    _loose: dict[str, LooseWork] = field(default_factory=dict)  # by source

    @property
    def loose(self) -> LooseWork:
        return self.loose_work_on(self.source)

    def loose_work_on(self, source: str) -> LooseWork:
        return self._loose.setdefault(source, LooseWork())

    def _go_on_in(self, copy: str) -> None:
        self._loose[copy], self.source = self._loose.pop(self.source, LooseWork()), copy

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show an InputError at the top of the page, and carry on."""
        try:
            yield
        except InputError as error:
            self.message = message_of(error)

    @property
    def fault(self) -> str:
        """Why the settings, the tables and the what-ifs do not fit together, if they do not."""
        try:
            _ = self.draft.scenario
        except InputError as error:
            return message_of(error)
        return ""

    def draft_of(self, source: str) -> Draft:
        return sample_draft(source) if source in SAMPLES else self.workspace.open_scenario(source)

    def take_up(self, source: str) -> None:
        # The version is read first: a save in between then counts as another tab's, and is not overwritten.
        version = None if source in SAMPLES else self.workspace.version_of(source)
        self.draft, self.source, self.version = self.draft_of(source), source, version

    @property
    def is_behind(self) -> bool:
        """Whether another tab has saved this scenario since."""
        return self.version is not None and self.workspace.version_of(self.source) not in (self.version, None)

    def save_as(self, draft: Draft, name: str) -> None:
        """As a new scenario, which becomes this tab's."""
        self._go_on_in(self.workspace.save_scenario(draft, name))
        self.version = self.workspace.version_of(self.source)

    def save(self, draft: Draft) -> None:
        """Make `draft` this tab's, once it is safely stored. If it cannot be, InputError is raised."""
        name, earlier_name = _usual_name(draft), _usual_name(self.draft) if not self.fault else ""
        if self.source in SAMPLES or self.source == UNSAVED:
            self.save_as(draft, name)
        else:
            item, self.version = self.workspace.save_unless_changed(draft, name, self.source, self.version)
            if item != self.source:
                self._go_on_in(item)
                self.notes = (_SAVED_BESIDE.format(self.workspace.label(item).name),)
            elif name != earlier_name == self.workspace.label(item).name:  # a name that the user gave stays
                with self.reporting():
                    self.workspace.rename(item, name)
        self.draft = draft
        self.edition += 1


def _usual_name(draft: Draft) -> str:
    what_ifs = first_few([what_if.name for what_if in draft.what_ifs], 2, " + ")
    return f"{what_ifs or ('Issued' if draft.day.issued else 'Edited')} · {draft.scenario.settings.title}"

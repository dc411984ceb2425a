"""All that atfm uses of Streamlit beyond its public names. pyproject.toml caps Streamlit at the tested version."""

import pandas as pd
import pyarrow as pa
from streamlit.delta_generator import DeltaGenerator
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value
from streamlit.elements.lib.column_config_utils import determine_dataframe_schema
from streamlit.elements.widgets.data_editor import _apply_dataframe_edits
from streamlit.runtime.pages_manager import PagesManager
from streamlit.typing import DataEditorState

Container = DeltaGenerator  # what `st.container` returns


def leave_all_containers() -> None:
    """A run that follows a fragment's in the same thread would otherwise draw the whole page inside that fragment."""
    context_dg_stack.set(get_default_dg_stack_value())


def with_editors_changes(table: pd.DataFrame, changes: DataEditorState) -> pd.DataFrame:
    """What `st.data_editor` would return, for a run that does not draw it."""
    return _apply_dataframe_edits(
        table.copy(), changes, determine_dataframe_schema(table, pa.Schema.from_pandas(table))
    )


def send_every_visit_through_app() -> None:
    """Until `st.navigation` has once been called, Streamlit would answer a link to a page with that script alone."""
    PagesManager.uses_pages_directory = False

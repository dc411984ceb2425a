"""All that atfm uses of Streamlit beyond its public names. pyproject.toml caps Streamlit at the tested version."""

from streamlit.delta_generator import DeltaGenerator
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value
from streamlit.runtime.pages_manager import PagesManager

Container = DeltaGenerator  # what `st.container` returns


def leave_all_containers() -> None:
    """A run that follows a fragment's in the same thread would otherwise draw the whole page inside that fragment."""
    context_dg_stack.set(get_default_dg_stack_value())


def send_every_visit_through_app() -> None:
    """Until `st.navigation` has once been called, Streamlit would answer a link to a page with that script alone."""
    PagesManager.uses_pages_directory = False

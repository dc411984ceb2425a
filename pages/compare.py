"""What changed between two runs, or between methods?"""

import streamlit as st

from atfm_core.dashboard import shell
from atfm_core.dashboard.methods_view import methods_side_by_side

session = shell.enter()
st.subheader("The methods side by side (Table 1)")
methods_side_by_side(session)

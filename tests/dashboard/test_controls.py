import pytest
from streamlit.testing.v1 import AppTest


def two_bound_numbers():
    from functools import partial

    import streamlit as st

    from atfm_core.dashboard.controls import Controls

    controls = st.session_state.setdefault("controls", Controls())
    values = st.session_state.setdefault("values", {"a": 1, "b": 1})

    def take(name, value):
        if value > 0:
            values[name] = value

    for name, value in values.items():
        st.number_input(name, value=value, **controls.bind(name, value, partial(take, name)))


@pytest.fixture
def app():
    return AppTest.from_function(two_bound_numbers, default_timeout=60).run()


def shown(app):
    return [(field.key, field.value) for field in app.number_input]


def test_a_widget_that_the_user_changes_stays_in_place(app):
    app.number_input[0].set_value(5).run()
    assert app.session_state["values"] == {"a": 5, "b": 1}
    assert shown(app) == [("a-0", 5), ("b-0", 1)]


def test_only_the_widget_whose_value_the_code_changes_is_replaced(app):
    app.session_state["values"]["b"] = 7
    assert shown(app.run()) == [("a-0", 1), ("b-1", 7)]


def test_a_refused_value_is_put_back(app):
    app.number_input[0].set_value(-3).run()
    assert shown(app) == [("a-1", 1), ("b-0", 1)]

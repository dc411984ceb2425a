"""The Streamlit application: state, widgets and background work."""

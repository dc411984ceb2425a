"""Results as Plotly figures and pydeck decks. Nothing here imports Streamlit."""

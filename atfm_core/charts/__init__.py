"""Results as Plotly figures, and what a map shows. Nothing here imports Streamlit."""

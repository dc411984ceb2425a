// The PNG and SVG buttons above a chart press Plotly's own download button, with their format.
if (!window.atfmSavesCharts) {
  window.atfmSavesCharts = true;
  document.addEventListener("click", (event) => {
    const button = event.target.closest("button[data-format]");
    const plot = button?.closest('[class*="st-key-chart-"]')?.querySelector(".js-plotly-plot");
    if (plot) {
      plot._context.toImageButtonOptions.format = button.dataset.format;
      plot.querySelector('.modebar-btn[data-title^="Download"]').click();
    }
  });
}

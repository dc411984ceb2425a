// The PNG and SVG buttons above a chart save it as a picture for print: titled, on white, and of one width.
if (!window.atfmPicture) {
  const WIDTH = 720, LEAST_HEIGHT = 420, PADDING = 20, PNG_SCALE = 3; // a PNG is 300 dpi across a page
  const FONT = "Helvetica, Arial, sans-serif", INK = "#22272e", QUIET_INK = "#59616b";
  const AXIS = { gridcolor: "#e4e7ea", zerolinecolor: "#c4c9cf", automargin: true, ticklabelstandoff: 4, title: { standoff: 12, font: { size: 14 } } };
  const ON_PAPER = { layout: { plot_bgcolor: "white", font: { family: FONT, size: 14, color: INK }, xaxis: AXIS, yaxis: AXIS } };

  const element = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };

  const wrapped = (text, font) => {
    const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font });
    const fits = (line) => WIDTH >= ruler.measureText(line).width, lines = [];
    for (const word of text.match(/\S{1,40}/g) ?? []) {
      if (lines.length && fits(`${lines.at(-1)} ${word}`)) lines.push(`${lines.pop()} ${word}`);
      else lines.push(word);
    }
    return lines;
  };

  // The figure as it is zoomed, without the screen's theme and its selection.
  const drawing = async (plot, height) => {
    const layout = { ...plot.layout, template: ON_PAPER, paper_bgcolor: "white", width: WIDTH, height };
    const data = plot.data.map(({ selectedpoints, ...trace }) => trace);
    const text = await Plotly.toImage({ data, layout }, { format: "svg", width: WIDTH, height, imageDataOnly: true });
    return new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  };

  // Plotly's own title neither wraps nor keeps clear of the legend, so the heading is set above its drawing.
  const titled = async (plot, title, subject) => {
    const parts = [element("rect", { width: "100%", height: "100%", fill: "white" })];
    let y = PADDING - 8;
    for (const [words, size, weight, fill] of [[title, 17, "bold", INK], [subject, 13, "normal", QUIET_INK]]) {
      for (const line of wrapped(words, `${weight} ${size}px ${FONT}`)) {
        y += size + 6;
        parts.push(element("text", { x: PADDING, y, fill, "font-family": FONT, "font-size": size, "font-weight": weight }));
        parts.at(-1).textContent = line;
      }
    }
    const tall = Math.max(LEAST_HEIGHT, Math.round(plot.layout.height ?? 0));
    const figure = element("g", { transform: `translate(${PADDING},${y + 10})` });
    figure.append(...(await drawing(plot, tall)).childNodes);
    const width = WIDTH + 2 * PADDING, height = y + tall + PADDING;
    const picture = element("svg", { width, height, viewBox: `0 0 ${width} ${height}` });
    picture.append(...parts, figure);
    return new XMLSerializer().serializeToString(picture);
  };

  // Returns the picture as a data URL.
  window.atfmPicture = async (plot, format, title, subject) => {
    const svg = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(await titled(plot, title, subject))}`;
    if (format === "svg") return svg;
    const image = Object.assign(new Image(), { src: svg }), canvas = document.createElement("canvas");
    await image.decode();
    const scale = Math.min(PNG_SCALE, 16000 / image.height); // browsers refuse a taller canvas
    Object.assign(canvas, { width: scale * image.width, height: scale * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL("image/png");
  };

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("button[data-format]");
    const plot = button?.closest('[class*="st-key-chart-"]')?.querySelector(".js-plotly-plot");
    if (!plot?.data) return;
    const { format, about } = button.dataset, { title, subject, stem } = JSON.parse(decodeURIComponent(about));
    const href = await window.atfmPicture(plot, format, title, subject);
    Object.assign(document.createElement("a"), { href, download: `${stem}.${format}` }).click();
  });
}

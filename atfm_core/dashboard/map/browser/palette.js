// Trouble has the colours that it has in charts/style.py. Everything else is kept quiet.

export const LIGHT = {
  paper: "#ffffff", ink: "#1f2933", faint: "#566270",
  sea: "#d9e7f1", land: "#fcfbf7", coast: "#a7bac8", airway: "#8b929b38", sectorEdge: "#66728099",
  planned: "#2b7bb9", filed: "#6b7683", reroute: "#b5478a", aircraft: "#1d3f5e", block: "#8fb0c4",
  full: "#e69f00", fullText: "#7a5200", over: "#d55e00", overText: "#a83f00", event: "#6a3fb5",
};

export const DARK = {
  paper: "#0e1117", ink: "#eef2f6", faint: "#aab4c0",
  sea: "#0b1622", land: "#2a323c", coast: "#4a5866", airway: "#8b929b38", sectorEdge: "#9aa7b580",
  planned: "#58a9e6", filed: "#a3adb8", reroute: "#ee94c6", aircraft: "#dbe9f5", block: "#4f7089",
  full: "#f5c04a", fullText: "#ffd479", over: "#ff7038", overText: "#ffa47e", event: "#bb9cff",
};

export function paletteOf(element) {
  const probe = document.createElement("canvas").getContext("2d");
  probe.fillStyle = getComputedStyle(element).getPropertyValue("--st-background-color").trim() || "#ffffff";
  return parseInt(probe.fillStyle.slice(3, 5), 16) < 128 ? DARK : LIGHT;
}

export function faded(colour, opacity) {
  return colour.slice(0, 7) + Math.round(255 * opacity).toString(16).padStart(2, "0");
}

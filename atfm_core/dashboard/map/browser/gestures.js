// The mouse, fingers and keys on the canvas.

const PIXELS_OF_A_DRAG = 4;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
export const ZOOM_STEP = 1.6;

export function listenForGestures(canvas, map) {
  const pressed = new Map();
  let travelled = 0;
  const pixel = (event) => [event.offsetX, event.offsetY];
  const centre = () => [map.camera.width / 2, map.camera.height / 2];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = pressed.size ? Infinity : 0;
    pressed.set(event.pointerId, pixel(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pressed.get(event.pointerId), pixel(event)];
    if (!from) return map.hover(to);
    if (travelled < PIXELS_OF_A_DRAG) travelled = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (travelled < PIXELS_OF_A_DRAG) return;
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    const spread = (at) => Math.hypot(at[0] - other[0], at[1] - other[1]) || 1;
    map.hover(null);
    map.move((camera) => (other ? camera.zoom(spread(to) / spread(from), ...other) : camera.pan(to[0] - from[0], to[1] - from[1])));
    pressed.set(event.pointerId, to);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled < PIXELS_OF_A_DRAG) map.click(...pixel(event));
  });
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  for (const leaving of ["pointerleave", "blur"]) canvas.addEventListener(leaving, () => map.hover(null));

  // A map among other things lets the page scroll past it, until it is clicked.
  canvas.addEventListener("wheel", (event) => {
    if (!map.motion && !event.ctrlKey && !canvas.matches(":focus")) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    map.move((camera) => camera.zoom(Math.exp(-pixels / (event.ctrlKey ? 150 : 400)), ...pixel(event)));
  }, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    if (key in ARROWS) map.move((camera) => camera.pan(...ARROWS[key].map((sign) => sign * (event.shiftKey ? 80 : 12))));
    else if ("+=-".includes(key)) map.move((camera) => camera.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP));
    else if (key === "0") map.move((camera) => camera.fit(map.ground.home));
    else if (key === "Enter") map.click(...centre());
    else if (key === " " && map.motion) map.timeline.togglePlaying();
    else if (key === "Escape") return map.hover(null);
    else return;
    event.preventDefault();
    map.hover(centre());
  });
}

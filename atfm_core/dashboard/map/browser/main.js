// The map component. Streamlit calls the default export with each new `data`:
//   ground, clock, day    always; see payload.py
//   filedDay, motion      to play the day, with `opening`: { minute, reason }. A new reason moves the clock.
//   moved                 the links that flights were moved onto and off
//   selected, preview     the chosen place, and a storm that is not yet added
//   tilted                { mostArcs }, if pydeck draws the map, under the stage
//   key, title, hint, takesClicks, isPlacing, isFewFlights, isMarking

import { Camera, clamp, latitude } from "./camera.js";
import { listenForGestures, ZOOM_STEP } from "./gestures.js";
import { Labels } from "./labels.js";
import { showLegend } from "./legend.js";
import { freshPen } from "./marks.js";
import { paintGround } from "./paint_ground.js";
import { paintSky } from "./paint_sky.js";
import { paletteOf } from "./palette.js";
import { pixelOfPlace, placeAt, wordsAt } from "./picking.js";
import { savePicture } from "./picture.js";
import { aircraftAt, eventsAt, OVER, overloadsAt, readDay, readEvent, readGround, readMotion, sectorsAt, unpack } from "./scene.js";
import { Teller } from "./tilted.js";
import { Timeline } from "./timeline.js";
import { counted, slotOf } from "./words.js";

const mounted = new WeakMap();
// By key. Streamlit builds a map afresh when things above it come or go, and the visitor's view must outlive that.
const remembered = new Map();

export default function ({ parentElement, data, setStateValue, setTriggerValue }) {
  const root = parentElement.querySelector(".map");
  if (!root) return undefined; // the page moved on while the script loaded
  if (!mounted.has(root)) mounted.set(root, new FlowMap(root));
  const map = mounted.get(root);
  map.update(data, (click) => setTriggerValue("click", click), (news) => setStateValue("told", news));
  return () => root.isConnected || map.close();
}

class FlowMap {
  root; stage; sky; groundCanvas; views; tools; hint; tip; legend; // elements
  data; send; tell; ground; palette; font; days; motion; moved; preview; // from the latest update
  labels;
  pointer = null;
  teller = new Teller();
  isLaidOut = false;
  isGroundPainted = false;

  constructor(root) {
    for (const name of ["stage", "sky", "views", "tools", "hint", "tip", "legend"]) this[name] = root.querySelector(`.${name}`);
    Object.assign(this, { root, groundCanvas: root.querySelector(".ground") });
    this.timeline = new Timeline(root.querySelector(".timeline"), () => this.redraw());
    listenForGestures(this.sky, this);
    const tools = {
      in: (camera) => camera.zoom(ZOOM_STEP),
      out: (camera) => camera.zoom(1 / ZOOM_STEP),
      home: (camera) => camera.fit(this.ground.home),
      whole: (camera) => camera.fit(this.ground.whole),
      picture: () => savePicture(this.view, this.data.title),
    };
    for (const button of this.tools.children) button.addEventListener("click", () => this.move(tools[button.dataset.tool]));
    for (const button of this.views.children) {
      button.addEventListener("click", () => {
        this.kept.shown = button.dataset.view;
        this.layOut();
      });
    }
    this.watcher = new ResizeObserver(() => this.layOut());
    this.watcher.observe(this.stage);
    document.fonts.ready.then(() => this.layOut());
  }

  close() {
    this.watcher.disconnect();
    this.teller.close();
    cancelAnimationFrame(this.frame);
  }

  update(data, send, tell) {
    const ground = readGround(data.ground);
    Object.assign(this, {
      data, send, tell, ground,
      palette: paletteOf(this.root),
      font: getComputedStyle(this.root).fontFamily,
      days: { planned: readDay(data.day), filed: data.filedDay && readDay(data.filedDay) },
      motion: data.motion && readMotion(data.motion),
      moved: data.moved && { onto: unpack(data.moved.onto), off: unpack(data.moved.off) },
      preview: data.preview && readEvent(data.preview),
    });
    if (!remembered.has(data.key)) remembered.set(data.key, { shown: "planned" });
    const kept = (this.kept = remembered.get(data.key));
    const isNew = (name, value) => kept[name] !== (kept[name] = JSON.stringify(value));

    if (isNew("frames", [ground.home, ground.whole])) kept.camera = new Camera(ground.home, ground.whole);
    this.camera = kept.camera;
    this.isRevealing = isNew("subject", [data.selected, data.preview?.ring[0]]) || this.isRevealing;
    if (this.motion) {
      // The time is kept as a moment, since a new plan may count its minutes from another start.
      const minute = isNew("reason", data.opening.reason) ? null : kept.moment - data.clock.start;
      const isInTheDay = minute !== null && minute >= this.motion.first && minute <= this.motion.last;
      this.timeline.minute = isInTheDay ? minute : clamp(data.opening.minute, this.motion.first, this.motion.last);
      if (!isInTheDay) this.timeline.wasSet = false;
      this.timeline.isAllDay = isInTheDay && Boolean(kept.isAllDay);
      kept.moment = data.clock.start + this.timeline.minute;
      const hasReroutes = !data.tilted && this.motion.moved.onto.some(Boolean);
      this.views.querySelector('[data-view="reroutes"]').hidden = !hasReroutes;
      if (kept.shown === "reroutes" && !hasReroutes) kept.shown = "planned";
    }
    this.root.classList.toggle("tilted", Boolean(data.tilted));
    if (!data.tilted) this.teller.close();
    this.views.hidden = this.timeline.root.hidden = !this.motion;
    this.tools.querySelector('[data-tool="whole"]').hidden = JSON.stringify(ground.home) === JSON.stringify(ground.whole);
    Object.assign(this.hint, { textContent: data.hint ?? "", hidden: !data.hint });
    this.sky.classList.toggle("placing", Boolean(data.isPlacing));
    this.layOut();
  }

  // Everything that the painters need to know of this moment.
  currentView() {
    const { data, ground, motion, preview, timeline } = this;
    const which = motion && this.kept.shown === "filed" ? "filed" : "planned";
    const [day, side] = [this.days[which], motion?.[which]];
    const minute = motion && !timeline.isAllDay ? timeline.minute : null;
    const slot = minute === null ? null : slotOf(data.clock, minute);
    return {
      ground, day, motion, side, minute, preview,
      camera: this.camera, palette: this.palette, font: this.font, clock: data.clock,
      tilted: data.tilted, selected: data.selected, isFewFlights: data.isFewFlights, isMarking: data.isMarking,
      moved: motion && this.kept.shown === "reroutes" ? motion.moved : this.moved,
      sectors: sectorsAt(day, side, slot),
      overloads: overloadsAt(day, slot),
      events: [...eventsAt(day, minute), ...(preview ? [preview] : [])],
      aircraft: minute === null || data.tilted ? [] : aircraftAt(ground, motion, side, minute),
    };
  }

  layOut() {
    this.isLaidOut = false;
    this.redraw();
  }

  move(change) {
    change(this.camera);
    this.isGroundPainted = false;
    this.redraw();
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = null;
      if (this.stage.clientWidth) this.draw();
    });
  }

  draw() {
    const { timeline } = this;
    if (timeline.isPlaying) timeline.advance();
    const view = this.currentView();
    if (!this.isLaidOut || (view.minute === null) !== (this.view.minute === null)) this.drawSurroundings(view);
    this.view = view;
    if (view.tilted) this.teller.tell(view, this.kept.shown, this.tell);
    else this.paint(view);
    if (this.motion) {
      timeline.showTime();
      Object.assign(this.kept, { moment: this.data.clock.start + timeline.minute, isAllDay: timeline.isAllDay });
    }
    if (timeline.isPlaying) this.redraw();
  }

  paint(view) {
    const { camera } = this;
    if (!this.isGroundPainted) {
      const pen = freshPen(this.groundCanvas, camera.width, camera.height);
      const covered = [this.views, this.tools, this.hint].map((each) => ({ left: each.offsetLeft, top: each.offsetTop, width: each.offsetWidth, height: each.offsetHeight }));
      this.drawn = { links: paintGround(pen, view) };
      [this.labels, this.isGroundPainted] = [new Labels(pen, view, covered), true];
    }
    const pen = freshPen(this.sky, camera.width, camera.height);
    paintSky(pen, view);
    this.drawn.labels = this.labels.paint(pen, view);
    this.showTip();
    const over = view.sectors.filter(({ state }) => state === OVER).length;
    const summary = view.sectors.length ? `: ${counted(over, "sector")} over the limit` : "";
    this.sky.setAttribute("aria-label", `Map, ${view.day.isFiled ? "as filed" : "as planned"}${summary}`);
  }

  // The legend and the timeline take their room first, and the map gets the rest.
  drawSurroundings(view) {
    showLegend(this.legend, view);
    if (this.motion) this.timeline.lay(view);
    for (const button of this.views.children) button.setAttribute("aria-pressed", button.dataset.view === this.kept.shown);
    this.camera.resize(this.stage.clientWidth, this.stage.clientHeight);
    if (this.isRevealing) this.reveal(view);
    [this.isLaidOut, this.isGroundPainted, this.isRevealing] = [true, false, false];
  }

  // A place that was chosen from a list may be out of view.
  reveal(view) {
    const { camera, preview, selected } = view;
    const ring = preview?.ring;
    const pixel = ring ? camera.middleOf(ring) : selected && pixelOfPlace(view, selected);
    if (pixel && !camera.shows(...pixel)) camera.centreOn(...camera.toPlane(...pixel));
  }

  hover(pixel) {
    this.pointer = pixel;
    if (this.view && !this.frame) this.showTip();
  }

  showTip() {
    const { camera, pointer, tip } = this;
    const place = pointer && placeAt(this.view, this.drawn, ...pointer);
    const lines = pointer ? wordsAt(this.view, place, ...pointer) : [];
    this.sky.classList.toggle("over-place", Boolean(place && this.data.takesClicks));
    tip.hidden = !lines.length;
    if (tip.hidden) return;
    if (tip.textContent !== lines.join("")) tip.replaceChildren(...lines.map((line) => Object.assign(document.createElement("div"), { textContent: line })));
    const past = (at, size, room) => Math.max(2, at + 14 + size < room ? at + 14 : at - 14 - size);
    tip.style.translate = `${past(pointer[0], tip.offsetWidth, camera.width)}px ${past(pointer[1], tip.offsetHeight, camera.height)}px`;
  }

  click(left, top) {
    if (!this.view) return;
    this.hover([left, top]); // a finger has no other way to a tooltip
    if (!this.data.takesClicks) return;
    const place = placeAt(this.view, this.drawn, left, top);
    const [lon, y] = this.camera.toPlane(left, top);
    const minute = this.timeline.wasSet ? this.view.minute : null;
    this.send({ kind: place?.kind ?? null, number: place?.number ?? null, lon, lat: latitude(y), minute });
  }
}

// The clock under the map: playing, the slider, and the day's traffic, trouble and events along it.

import { clamp } from "./camera.js";
import { fill, freshPen, stroke, traceLine } from "./marks.js";
import { faded } from "./palette.js";
import { eventWords } from "./picking.js";
import { countsBySlot } from "./scene.js";
import { counted, dayWords, localMinute, momentWords, slotOf, timeWords } from "./words.js";

const [TRACK_HEIGHT, PLOT_HEIGHT, LANE_HEIGHT, MOST_LANES] = [52, 36, 18, 3];
const PIXELS_A_LETTER = 5.6;

export class Timeline {
  root; play; slider; speed; allDay; plot; lanes; time; date; // elements
  onChange; clock; first; last; counts;
  minute = 0;
  isAllDay = false;
  isPlaying = false;
  wasSet = false; // by the visitor

  constructor(root, onChange) {
    const find = (selector) => root.querySelector(selector);
    Object.assign(this, { root, onChange, play: find(".play"), slider: find("input"), speed: find("select"), allDay: find(".all-day") });
    Object.assign(this, { plot: find("canvas"), lanes: find(".events"), time: find(".clock b"), date: find(".clock span") });
    this.play.addEventListener("click", () => this.togglePlaying());
    this.slider.addEventListener("input", () => this.choose(Number(this.slider.value)));
    this.allDay.addEventListener("click", () => {
      [this.isAllDay, this.isPlaying] = [!this.isAllDay, false];
      onChange();
    });
  }

  choose(minute) {
    [this.minute, this.isAllDay, this.wasSet] = [minute, false, true];
    this.onChange();
  }

  togglePlaying() {
    this.isPlaying = !this.isPlaying;
    this.lastFrame = performance.now();
    this.choose(this.minute >= this.last ? this.first : Math.floor(this.minute));
  }

  advance() {
    const now = performance.now();
    this.minute += (Number(this.speed.value) * Math.min(now - this.lastFrame, 250)) / 1000;
    this.lastFrame = now;
    if (this.minute >= this.last) [this.minute, this.isPlaying] = [this.last, false];
  }

  // Draws what stays put while the day plays.
  lay(view) {
    const { clock, day, motion, side, preview } = view;
    Object.assign(this, { clock, first: motion.first, last: Math.max(motion.last, motion.first + 1), counts: countsBySlot(day, side, clock) });
    Object.assign(this.slider, { min: this.first, max: this.last });
    this.width = this.plot.clientWidth;
    this.paintPlot(view);
    this.layEvents(preview ? [...day.events, preview] : day.events, view.palette);
  }

  leftOf(minute) {
    return clamp((minute - this.first) / (this.last - this.first), 0, 1) * this.width;
  }

  // Grey is the traffic. Bars that rise are limits passed; the strip under the axis is where a sector is full.
  paintPlot({ palette, font }) {
    const { clock, counts, width } = this;
    const pen = freshPen(this.plot, width, TRACK_HEIGHT);
    const most = (name, least) => counts.reduce((high, count) => Math.max(high, count[name]), least);
    const [mostAirborne, mostOver] = [most("airborne", 1), most("over", 3)];
    const edge = (slot) => this.leftOf(slot * clock.slotMinutes);
    pen.beginPath();
    pen.moveTo(0, PLOT_HEIGHT);
    counts.forEach(({ airborne }, slot) => pen.lineTo(edge(slot), PLOT_HEIGHT - ((PLOT_HEIGHT - 2) * airborne) / mostAirborne));
    pen.lineTo(width, PLOT_HEIGHT);
    fill(pen, faded(palette.filed, 0.25));
    counts.forEach(({ over, full }, slot) => {
      const [left, across] = [edge(slot), edge(slot + 1) - edge(slot)];
      const height = over && 3 + ((PLOT_HEIGHT - 6) * over) / mostOver;
      pen.fillStyle = palette.over;
      pen.fillRect(left, PLOT_HEIGHT - height, across * 0.8, height);
      pen.fillStyle = palette.full;
      if (full) pen.fillRect(left, PLOT_HEIGHT, across + 0.3, 3);
    });

    const hours = [1, 2, 3, 6, 12, 24].find((each) => (60 * each * width) / (this.last - this.first) >= 46) ?? 168;
    Object.assign(pen, { font: `11px ${font}`, fillStyle: palette.faint, textAlign: "center" });
    pen.beginPath();
    traceLine(pen, 0, PLOT_HEIGHT, width, PLOT_HEIGHT);
    for (let minute = this.first; minute <= this.last; minute++) {
      const [local, left] = [localMinute(clock, minute), this.leftOf(minute)];
      if (local % (60 * hours) || left < 16 || left > width - 16) continue;
      traceLine(pen, left, PLOT_HEIGHT, left, PLOT_HEIGHT + 5);
      pen.fillText(local % 1440 ? timeWords(clock, minute) : dayWords(clock, minute), left, TRACK_HEIGHT - 1);
    }
    stroke(pen, faded(palette.faint, 0.6), 1);
  }

  // Each event is a bar for its period, under its name. With many, a name gets no more room than its bar.
  layEvents(events, palette) {
    const lanes = [];
    const buttons = events.toReversed().map(({ title, start, end }) => {
      const from = this.leftOf(start);
      const length = Math.max(this.leftOf(end) - from, 4);
      const width = Math.min(events.length > MOST_LANES ? length : Math.max(length, title.length * PIXELS_A_LETTER), this.width);
      const left = Math.min(from, this.width - width);
      let lane = lanes.findIndex((taken) => taken.every(([low, high]) => left >= high - 0.5 || left + width <= low + 0.5));
      if (lane < 0) lane = lanes.length < MOST_LANES ? lanes.push([]) - 1 : MOST_LANES - 1;
      lanes[lane].push([left, left + width]);
      const button = Object.assign(document.createElement("button"), { textContent: title, title: eventWords(this.clock, title, start, end) });
      button.style.cssText = `left:${left}px; bottom:${lane * LANE_HEIGHT}px; width:${width - 1}px; --from:${from - left}px; --length:${length}px; --event:${palette.event}`;
      button.addEventListener("click", () => this.choose(clamp(start, this.first, this.last)));
      return button;
    });
    this.lanes.style.height = `${lanes.length * LANE_HEIGHT}px`;
    this.lanes.replaceChildren(...buttons.reverse());
  }

  showTime() {
    const { clock, isAllDay, isPlaying, minute } = this;
    const { over, airborne } = this.counts[slotOf(clock, minute)];
    this.time.textContent = isAllDay ? "All day" : timeWords(clock, minute);
    this.date.textContent = `${dayWords(clock, minute)}\n${clock.zone}`;
    this.slider.value = Math.floor(minute);
    this.slider.title = `${airborne} aircraft in the air, ${counted(over, "limit")} passed`;
    this.slider.setAttribute("aria-valuetext", momentWords(clock, minute));
    this.slider.classList.toggle("idle", isAllDay);
    this.allDay.setAttribute("aria-pressed", isAllDay);
    this.play.classList.toggle("playing", isPlaying);
    this.play.setAttribute("aria-label", isPlaying ? "Pause" : "Play the day");
  }
}

// Lines drawn on tracks. The dots are on a canvas, and the lines and the replay in an SVG above it.
import { box, button, labeled, make, plural, surface, write } from "./panel.js";

const WIDTH = 600, HEIGHT = 420;
const COLORS = { queue: "#7b3fa0", arrive: "#0072b2", depart: "#007a5a", major: "#c44e00" };
const WHERE = {
  arrive: "across the minor road, just before the place where the first driver waits",
  depart: "across the minor road, just past that place",
  major: "across the lane that drivers yield to, where they meet it",
};
const roleOf = (name) => name.toLowerCase().split(/[\s_:-]/)[0];
const colorOf = (name) => (Object.hasOwn(COLORS, roleOf(name)) ? COLORS[roleOf(name)] : "#333333");

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Which part of the ground is in the picture. */
class Lens {
  up = 1;

  constructor(dots) {
    // A few stray points must not shrink the rest.
    const [xs, ys] = [0, 1].map((axis) => dots.filter((_, place) => place % 2 === axis).sort());
    const stray = Math.floor(xs.length / 2000);
    const [left, right, low, high] = [xs[stray], xs.at(-1 - stray), ys[stray], ys.at(-1 - stray)];
    this.center = [(left + right) / 2, (low + high) / 2];
    this.unit = 1.15 * Math.max((right - left) / WIDTH, (high - low) / HEIGHT) || 1;
  }

  picture([x, y]) {
    return [WIDTH / 2 + (x - this.center[0]) / this.unit, HEIGHT / 2 - (this.up * (y - this.center[1])) / this.unit];
  }

  /** Rounded to under a pixel, so that the code to keep is short. */
  ground([across, down]) {
    const digits = Math.min(Math.max(Math.ceil(-Math.log10(this.unit)), 0), 20);
    const [x, y] = this.center;
    const exact = [x + (across - WIDTH / 2) * this.unit, y - this.up * (down - HEIGHT / 2) * this.unit];
    return exact.map((value) => Number(value.toFixed(digits)));
  }
}

/** One driver's wait, from Python's rows of [track, time, x, y] and [time, event]. */
class Replay {
  constructor({ driver, span, events, points }) {
    Object.assign(this, { driver, span, events, tracks: new Map() });
    for (const [track, ...point] of points.sort((a, b) => a[1] - b[1])) {
      if (!this.tracks.has(track)) this.tracks.set(track, []);
      this.tracks.get(track).push(point);
    }
  }

  *vehiclesAt(time) {
    for (const [track, points] of this.tracks) {
      const next = points.findIndex(([at]) => at > time);
      if (next < 1) continue;
      const [before, after] = [points[next - 1], points[next]];
      const share = (time - before[0]) / (after[0] - before[0]);
      yield [track === this.driver, [1, 2].map((axis) => before[axis] + share * (after[axis] - before[axis]))];
    }
  }

  story(time) {
    const [arrive, depart] = ["arrive", "depart"].map((name) => this.events.find(([, event]) => event === name)[0]);
    const passed = this.events.filter(([at, event]) => event === "major" && at > arrive && at <= Math.min(time, depart));
    const told = [`arrives at ${arrive.toFixed(1)} s`, `lets ${plural(passed.length, "major vehicle")} pass`];
    if (time >= depart) told.push(`departs at ${depart.toFixed(1)} s`);
    return `Driver ${this.driver} ${time < arrive ? "is coming" : told.join(", ")}.`;
  }
}

function render({ model, el }) {
  const bytes = model.get("_dots");
  const dots = new Float64Array(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.byteLength));
  const lens = new Lens(dots);
  let lines = {}, wanted = "", drag = null, replay = null, driver = -1, request;

  const canvas = make("canvas");
  const [marks, vehicles] = [shape("g", {}), shape("g", { "pointer-events": "none" })];
  const picture = labeled(shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}` }, marks, vehicles), "group", "The tracks from above");
  const ask = labeled(box("gl-ask"), "status");
  const [list, said, story] = [box("gl-row"), box("gl-said"), box("gl-story")];
  const code = make("textarea", { readOnly: true, onfocus: () => code.select() });
  const clock = make("input", { type: "range", step: "any", hidden: true, ariaLabel: "Time in the replay" });
  const name = make("input", { type: "text", placeholder: "queue, left, major WB", ariaLabel: "Name of a new line" });
  const next = button("Replay a driver", () => model.send({ driver: ++driver }));

  // Drawing

  function drawDots() {
    const pen = surface(canvas, WIDTH, HEIGHT);
    pen.clearRect(0, 0, WIDTH, HEIGHT);
    pen.fillStyle = `rgba(40, 50, 60, ${Math.min(1500 / dots.length + 0.05, 0.5)})`;
    for (let place = 0; place < dots.length; place += 2) {
      const [across, down] = lens.picture([dots[place], dots[place + 1]]);
      pen.fillRect(across - 1, down - 1, 2, 2);
    }
  }

  function drawLines() {
    const focused = marks.querySelector(":focus")?.ariaLabel;
    const counts = model.get("_shown").counts ?? {};
    const titles = Object.keys(lines).map((line) => `${line}: ${counts[line]?.toLocaleString("en-US") ?? "…"}`);
    const groups = Object.entries(lines).map(([line, ends], place) => {
      const [[x1, y1], [x2, y2]] = ends.map((end) => lens.picture(end));
      const grip = (end) => ({ "data-line": line, "data-end": end, "aria-label": `${line}, ${end}`, tabindex: 0 });
      // The title stands to the right of the line or above it, whichever way it was drawn.
      const isFlat = Math.abs(x2 - x1) > Math.abs(y2 - y1);
      const [x, y] = isFlat ? [Math.max(x1, x2) + 9, (x2 > x1 ? y2 : y1) + 4] : [y2 < y1 ? x2 : x1, Math.min(y1, y2) - 9];
      const anchor = isFlat ? "start" : "middle";
      return shape(
        "g",
        { fill: colorOf(line) },
        shape("line", { x1, y1, x2, y2, stroke: colorOf(line), "stroke-width": 2.5 }),
        shape("line", { x1, y1, x2, y2, stroke: "transparent", "stroke-width": 12, ...grip("middle") }),
        shape("circle", { cx: x1, cy: y1, r: 4.5, ...grip("start") }),
        shape("circle", { cx: x2, cy: y2, r: 4.5, ...grip("end") }),
        shape("text", { x, y, "text-anchor": anchor }, titles[place]),
      );
    });
    marks.replaceChildren(...groups);
    [...marks.querySelectorAll("[data-end]")].find((grip) => grip.ariaLabel === focused)?.focus({ preventScroll: true });
  }

  function drawReplay() {
    const time = clock.valueAsNumber + (replay?.span[0] ?? 0);
    const circles = [...(replay?.vehiclesAt(time) ?? [])].map(([isOwn, place]) => {
      const [cx, cy] = lens.picture(place);
      return shape("circle", { cx, cy, r: isOwn ? 8 : 6, fill: isOwn ? "#ffcf24" : "#566270", stroke: "#111" });
    });
    vehicles.replaceChildren(...circles);
    write(story, replay?.story(time) ?? "");
  }

  const drawAll = () => (drawDots(), drawLines(), drawReplay());

  /** The line that the next drag draws: one that was asked for, or the first that is missing. */
  const toDraw = () => wanted || Object.keys(WHERE).find((role) => !Object.keys(lines).some((line) => roleOf(line) === role));

  function show() {
    const { notes = [], doubts = [], fault, code: text = "" } = model.get("_shown");
    const line = toDraw();
    const where = Object.hasOwn(WHERE, line) ? WHERE[line] : "across its lane";
    write(ask, line ? `Drag to draw "${line}" ${where}.` : "Drag a line, or one of its ends. Vehicles stand where the dots are dark.");
    picture.classList.toggle("gl-drawing", Boolean(line));
    const remover = (line) => Object.assign(button(`${line} ×`, () => (delete lines[line], save())), { ariaLabel: `Remove ${line}` });
    list.replaceChildren(...Object.keys(lines).map(remover));
    const problems = fault ? (line ? [] : [fault]) : doubts;
    const others = notes.filter((note) => !problems.some((problem) => problem.startsWith(note)));
    said.replaceChildren(...others.map((note) => box("", note)), ...problems.map((problem) => box("gl-doubt", problem)));
    Object.assign(code, { value: text, rows: text.split("\n").length + 1 });
    next.disabled = Boolean(fault);
    drawLines();
  }

  // Moving

  function save() {
    [replay, clock.hidden] = [null, true]; // Its times were those of the old lines.
    drawReplay();
    model.set("lines", structuredClone(lines));
    model.save_changes();
    show();
  }

  /** Put a line's start, its end or both so many pixels from where they were. */
  function move({ line, end }, from, [across, down]) {
    const ends = from.map((point, place) => {
      const [x, y] = lens.picture(point);
      return end === ["end", "start"][place] ? point : lens.ground([x + across, y + down]);
    });
    if (String(ends[0]) === String(ends[1])) return;
    lines = { ...lines, [line]: ends };
    save();
  }

  function pointOf({ clientX, clientY }) {
    const { left, top, width } = picture.getBoundingClientRect();
    return [((clientX - left) * WIDTH) / width, ((clientY - top) * WIDTH) / width];
  }

  picture.onpointerdown = (event) => {
    if (event.button) return;
    const start = pointOf(event);
    const grip = toDraw() ? { line: toDraw(), end: "end" } : { ...event.target.dataset };
    const from = toDraw() ? [lens.ground(start), lens.ground(start)] : (lines[grip.line] ?? lens.center);
    drag = { start, grip, from };
    picture.setPointerCapture(event.pointerId);
  };
  picture.onpointermove = (event) => {
    if (!drag) return;
    const [across, down] = pointOf(event).map((value, axis) => value - drag.start[axis]);
    if (drag.grip.line) return (wanted = ""), move(drag.grip, drag.from, [across, down]);
    lens.center = [drag.from[0] - across * lens.unit, drag.from[1] + lens.up * down * lens.unit];
    drawAll();
  };
  picture.onpointerup = picture.onpointercancel = () => (drag = null);
  picture.onkeydown = (event) => {
    const step = { ArrowLeft: [-2, 0], ArrowRight: [2, 0], ArrowUp: [0, -2], ArrowDown: [0, 2] }[event.key];
    const grip = { ...event.target.dataset };
    if (!step || !grip.line) return;
    event.preventDefault();
    move(grip, lines[grip.line], step);
  };

  function zoom(factor) {
    if (factor < 1 && lines.arrive) lens.center = [0, 1].map((axis) => (lines.arrive[0][axis] + lines.arrive[1][axis]) / 2);
    lens.unit *= factor;
    drawAll();
  }
  function add() {
    [wanted, name.value] = [name.value.trim(), ""];
    show();
    if (!wanted) write(ask, "Type a name for the new line first.");
  }
  name.addEventListener("keydown", (event) => event.key === "Enter" && add());

  // The replay runs at twice the real speed, until its slider is touched.

  function play(message) {
    replay = new Replay(message);
    Object.assign(clock, { min: 0, max: replay.span[1] - replay.span[0], value: 0, hidden: false });
    write(next, "Next driver");
    const began = performance.now();
    cancelAnimationFrame(request);
    (function frame() {
      clock.value = (performance.now() - began) / 500;
      drawReplay();
      if (replay && clock.valueAsNumber < clock.max - 0.01) request = requestAnimationFrame(frame);
    })();
  }
  clock.onpointerdown = clock.onkeydown = () => cancelAnimationFrame(request);
  clock.oninput = drawReplay;

  const flip = make("input", { type: "checkbox", onchange: () => ((lens.up *= -1), drawAll()) });
  const tools = [button("Zoom in", () => zoom(1 / 1.6)), button("Zoom out", () => zoom(1.6)), make("label", {}, flip, " y runs down")];
  const aside = box("gl-aside", ask, list, box("gl-row", name, button("Add line", add)), said, box("gl-row", next, clock), story);
  aside.append(make("label", {}, "Copy this into a code cell, to keep your lines:", code));
  const stage = box("gl-stage", canvas, picture, box("gl-corner", model.get("_origin")));
  const root = box("gl-panel gl-surveyor mathjax_ignore tex2jax_ignore", box("gl-sides", box("gl-main", stage, box("gl-row", ...tools)), aside));
  // Otherwise JupyterLab takes keys as commands. It heeds only the focused element's mark.
  root.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));

  function take() {
    if (!drag) lines = structuredClone(model.get("lines"));
    show();
  }
  model.on("change:lines", take);
  model.on("change:_shown", show);
  model.on("msg:custom", play);
  el.append(root);
  take();
  const watcher = new ResizeObserver(drawDots);
  watcher.observe(stage);
  return () => (watcher.disconnect(), cancelAnimationFrame(request));
}

export default { render };

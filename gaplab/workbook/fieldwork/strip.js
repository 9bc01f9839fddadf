// A strip that shows the latest events and decisions.
import { surface } from "./panel.js";
import { decisionsOf } from "./rules.js";

const [ACCEPTED, REJECTED, INK, FAINT] = ["#0072B2", "#D55E00", "#1e2a38", "#7a8591"];
const [STRIP_HEIGHT, LABELS_WIDTH, PIXELS_PER_S] = [112, 84, 18];
const [MAJORS_HEIGHT, MINOR_Y, DECISION_Y] = [40, 52, 76];

export function clockFace(time) {
  const tenths = Math.floor(Math.max(time, 0) * 10 + 1e-6);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** Where things stand on a strip of this width that has reached `time`. Each stream has a lane. */
function layout(width, streams, time) {
  const laneHeight = MAJORS_HEIGHT / Math.max(streams.length, 1);
  const place = (moment) => width - 70 + (moment - time) * PIXELS_PER_S;
  function lane(stream) {
    const index = streams.findIndex((name) => name.toLowerCase() === stream?.toLowerCase());
    if (index < 0) return { y: 2 + MAJORS_HEIGHT / 2, half: 12 };
    return { y: 2 + (index + 0.5) * laneHeight, half: laneHeight / 2 - 2 };
  }
  const spot = (row) => ({ x: place(row[0]), y: row[1] === "major" ? lane(row[4]).y : MINOR_Y });
  return { place, lane, spot };
}

/** The event that was drawn nearest to a click, if any is near. */
export function rowAt(canvas, { offsetX, offsetY }, rows, streams, time) {
  const { spot } = layout(canvas.clientWidth, streams, time);
  const distance = (row) => Math.hypot(spot(row).x - offsetX, spot(row).y - offsetY);
  const near = rows.filter((row) => spot(row).x > LABELS_WIDTH && distance(row) < 30);
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

/** The last half minute or so before `time`, with a little of what follows. A ring marks the `picked` row. */
export function drawTimeline(canvas, { majors, drivers, stops }, streams, time, picked) {
  const width = canvas.clientWidth || 800;
  const pen = surface(canvas, width, STRIP_HEIGHT);
  const { place, lane, spot } = layout(width, streams, time);
  const [from, to] = [time - width / PIXELS_PER_S, time + 4];
  function line(color, thickness, ...points) {
    Object.assign(pen, { strokeStyle: color, lineWidth: thickness });
    pen.beginPath();
    pen.moveTo(points[0], points[1]);
    pen.lineTo(points[2], points[3]);
    pen.stroke();
  }
  function text(content, x, y, color = INK, textAlign = "center") {
    Object.assign(pen, { fillStyle: color, font: "12px system-ui, sans-serif", textAlign, textBaseline: "middle" });
    pen.fillText(content, x, y, LABELS_WIDTH - 10);
  }
  function circle(x, y, radius) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }
  function decision({ start, end, accepted }) {
    const [x, y] = [(place(start) + place(end)) / 2, DECISION_Y];
    const color = accepted ? ACCEPTED : REJECTED;
    line(color, 2, place(start) + 1, y, place(end) - 1, y);
    if (accepted) {
      pen.fillStyle = color;
      circle(x, y, 6);
      pen.fill();
    } else for (const slant of [-5, 5]) line(color, 2.5, x - 5, y - slant, x + 5, y + slant);
  }

  // The strip keeps its own light ground, on which the two decision colors are clear in any theme.
  pen.fillStyle = "#f4f6f8";
  pen.fillRect(0, 0, width, STRIP_HEIGHT);
  for (let tick = Math.max(0, Math.ceil(from / 5) * 5); tick < to - 1; tick += 5) {
    line("#dde2e7", 1, place(tick), 4, place(tick), 90);
    text(clockFace(tick).slice(0, -2), place(tick), 101, "#56616d");
  }
  for (const major of majors.filter((major) => major.time > from && major.time < to)) {
    const { y, half } = lane(major.stream);
    line(INK, 3, place(major.time), y - half, place(major.time), y + half);
  }
  for (const driver of drivers) {
    const { queue, arrive, depart, until = time } = driver;
    if ((depart ?? until) < from - 60 || (queue ?? arrive) > to) continue;
    if (queue !== undefined) line(FAINT, 2, place(queue), MINOR_Y + 9, place(arrive ?? Math.max(until, queue)), MINOR_Y + 9);
    if (arrive === undefined) continue;
    line(INK, 9, place(arrive) - 1, MINOR_Y, place(depart ?? Math.max(until, arrive)) + 1, MINOR_Y);
    decisionsOf(driver, time).forEach(decision);
  }
  for (const [end, event] of stops) {
    line(INK, 2, place(end), 0, place(end), 92);
    text(event, place(end) + 5, MINOR_Y, INK, "left");
  }
  line(FAINT, 1, place(time), 0, place(time), 92);
  if (picked) {
    Object.assign(pen, { strokeStyle: "#a0307f", lineWidth: 3 });
    circle(spot(picked).x, spot(picked).y, 11);
    pen.stroke();
  }
  pen.fillStyle = "#e6eaee";
  pen.fillRect(0, 0, LABELS_WIDTH, STRIP_HEIGHT);
  for (const name of streams.length ? streams : ["Major"]) text(name, 8, lane(name).y, INK, "left");
  text("At the line", 8, MINOR_Y, INK, "left");
  text("● accepted", 8, DECISION_Y - 2, ACCEPTED, "left");
  text("× rejected", 8, DECISION_Y + 14, "#b04d00", "left");
}

// The log as drivers and their intervals, by the same rules as `from_events`, and a strip that shows them.
import { surface } from "./panel.js";

const [ACCEPTED, REJECTED, INK, FAINT] = ["#0072B2", "#D55E00", "#1e2a38", "#7a8591"];
const [STRIP_HEIGHT, LABELS_WIDTH, PIXELS_PER_S] = [112, 84, 18];
const [MAJOR_Y, MINOR_Y, DECISION_Y] = [18, 46, 74];
const ORDER = ["major", "queue", "arrive", "depart"];

export function clockFace(time) {
  const tenths = Math.floor(Math.max(time, 0) * 10 + 1e-6);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** Major passage times, and drivers paired first in, first out. A driver's `rows` are their events. */
export function summarize(rows) {
  const [majors, drivers] = [[], []];
  const served = { arrive: 0, depart: 0 };
  for (const row of [...rows].sort((a, b) => a[0] - b[0] || ORDER.indexOf(a[1]) - ORDER.indexOf(b[1]))) {
    const [time, event] = row;
    if (event === "major") {
      majors.push(time);
      continue;
    }
    const driver = (drivers[event === "queue" ? drivers.length : served[event]++] ??= { rows: [] });
    driver[event] = time;
    driver.rows.push(row);
  }
  const last = rows.length ? rows.reduce((latest, row) => Math.max(latest, row[0]), 0) : null;
  // A driver is finished only when a major vehicle has closed the interval that they took.
  const unfinished = drivers.filter((driver) => !(driver.depart < majors.at(-1)));
  return { majors, drivers, unfinished, last, departed: served.depart, arrived: served.arrive };
}

/** The last half minute or so before `time`, with a little of what follows. */
export function drawTimeline(canvas, { majors, drivers }, time) {
  const width = canvas.clientWidth || 800;
  const pen = surface(canvas, width, STRIP_HEIGHT);
  const place = (moment) => width - 70 + (moment - time) * PIXELS_PER_S;
  const [from, to] = [time - width / PIXELS_PER_S, time + 4];
  function line(color, thickness, ...ends) {
    Object.assign(pen, { strokeStyle: color, lineWidth: thickness });
    pen.beginPath();
    pen.moveTo(ends[0], ends[1]);
    pen.lineTo(ends[2], ends[3]);
    pen.stroke();
  }
  function text(content, x, y, color = INK, textAlign = "center") {
    Object.assign(pen, { fillStyle: color, font: "12px system-ui, sans-serif", textAlign, textBaseline: "middle" });
    pen.fillText(content, x, y);
  }
  function decision(start, end, accepted) {
    const [x, y, color] = [(place(start) + place(end)) / 2, DECISION_Y, accepted ? ACCEPTED : REJECTED];
    line(color, 2, place(start) + 1, y, place(end) - 1, y);
    if (accepted) {
      pen.fillStyle = color;
      pen.beginPath();
      pen.arc(x, y, 6, 0, 2 * Math.PI);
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
  const near = majors.filter((major) => major > from && major < to);
  for (const major of near) line(INK, 3, place(major), MAJOR_Y - 10, place(major), MAJOR_Y + 10);
  for (const { queue, arrive, depart } of drivers) {
    if (depart < from - 60 || (queue ?? arrive) > to) continue;
    if (queue !== undefined) line(FAINT, 2, place(queue), MINOR_Y + 9, place(arrive ?? Math.max(time, queue)), MINOR_Y + 9);
    if (arrive === undefined) continue;
    line(INK, 9, place(arrive) - 1, MINOR_Y, place(depart ?? Math.max(time, arrive)) + 1, MINOR_Y);
    let start = arrive;
    for (const major of near.filter((major) => major > arrive && !(major > depart))) {
      decision(start, major, false);
      start = major;
    }
    if (depart !== undefined) decision(start, majors.find((major) => major > depart) ?? Math.max(time, depart), true);
  }
  line(FAINT, 1, place(time), 0, place(time), 92);
  pen.fillStyle = "#e6eaee";
  pen.fillRect(0, 0, LABELS_WIDTH, STRIP_HEIGHT);
  text("Major", 8, MAJOR_Y, INK, "left");
  text("At the line", 8, MINOR_Y, INK, "left");
  text("● accepted", 8, DECISION_Y - 4, ACCEPTED, "left");
  text("× rejected", 8, DECISION_Y + 12, "#b04d00", "left");
}

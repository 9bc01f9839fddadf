// The field logger and its practice drill.
import { Film, Rehearsal, Stopwatch } from "./clocks.js";
import { drawJunction } from "./junction.js";
import { Outbox, Shelf, sameRow } from "./outbox.js";
import { animate, box, button, labeled, make, panel, plural, trigger, write } from "./panel.js";
import { clockFace, drawTimeline, summarize } from "./strip.js";

const MEANINGS = { major: "a conflicting vehicle passes", queue: "joins the queue (optional)", arrive: "reaches the line", depart: "pulls out" };
const STEPS = [["arrowleft", -2, "Back 2 s (←)"], [",", -0.1, "Back 0.1 s (,)"], [".", 0.1, "Ahead 0.1 s (.)"], ["arrowright", 2, "Ahead 2 s (→)"]];
const titled = (word) => word[0].toUpperCase() + word.slice(1);

/** What the buttons do. `message` says what came of the last one. */
class Recorder {
  labels = ["", ""];
  message = "";

  constructor(model) {
    this.setup = model.get("_setup");
    this.shelf = new Shelf(this.setup.key);
    this.outbox = new Outbox(model, this.shelf, (rows) => (this.log = summarize(rows)));
    const { scene } = this.setup;
    this.use(scene ? new Rehearsal(scene.end, this.log.last ?? 0) : new Stopwatch(this.shelf, () => this.log.last));
  }

  get live() {
    return this.clock instanceof Stopwatch;
  }

  /** Resuming now would stretch an open interval over time that nobody logged. */
  get interrupted() {
    return this.live && !this.clock.running && this.log.unfinished.length > 0;
  }

  /** What the log was begun against, if that is not what is in use now. */
  get otherClock() {
    return this.log.last !== null && this.against !== this.clock.name ? this.against : null;
  }

  use(clock) {
    this.clock?.close?.();
    this.clock = clock;
    this.against = this.shelf.get("against");
    this.message = "";
  }

  toggle() {
    if (this.clock.running) this.clock.pause();
    else if (!this.interrupted && !(this.live && this.otherClock)) this.clock.play();
  }

  dropAndResume() {
    const { unfinished } = this.log;
    this.outbox.change(false, unfinished.flatMap((driver) => driver.rows));
    this.clock.play();
    this.message = `Deleted ${plural(unfinished.length, "unfinished driver")}. Start with the next vehicle to arrive.`;
  }

  /** Returns whether the event was logged. */
  record(event, stamp) {
    const time = Math.round(this.clock.at(stamp) * 1000) / 1000;
    const row = [time, event, ...(event === "depart" ? this.labels : ["", ""])];
    const soFar = (name) => this.log.drivers.filter((driver) => driver[name] <= time).length;
    const waiting = soFar("arrive") - soFar("depart");
    const refusal = [
      [!(this.live ? this.clock.running : this.clock.ready), this.live ? "the clock is not running" : "the video is not ready"],
      [event === "depart" && waiting < 1, "no vehicle is at the line. Press Arrive first"],
      [this.outbox.rows.some((other) => sameRow(row, other)), "that event is already logged at this instant"],
    ].find(([applies]) => applies);
    if (refusal) {
      this.message = `Not logged: ${refusal[1]}.`;
      return false;
    }
    if (this.log.last === null) this.shelf.set("against", (this.against = this.clock.name));
    this.outbox.change(true, [row]);
    this.clock.remember?.();
    const doubt = event === "arrive" && waiting > 0 ? " The vehicle ahead has not departed. If that is a slip, undo." : "";
    this.message = `Logged ${event} at ${clockFace(time)}.${doubt}`;
    return true;
  }

  undo() {
    const row = this.outbox.rows.at(-1);
    if (!row) this.message = "Nothing to undo.";
    else if (this.live && this.clock.running && row[0] < this.clock.resumedAt) {
      // It could reopen an interval from before the break.
      this.message = "Pause first to undo an event from before the break.";
    } else {
      this.outbox.change(false, [row]);
      this.message = `Undid ${row[1]} at ${clockFace(row[0])}.`;
    }
  }

  /** The state of the saved copy, and whether it calls for attention. */
  saving() {
    const { pending, problem, rows } = this.outbox;
    const name = this.setup.name;
    if (!pending.length) {
      if (!name) return ["Practice: no file is written.", false];
      return [rows.length ? `${plural(rows.length, "event")} saved in ${name}` : `Will save to ${name}`, false];
    }
    if (!problem && Date.now() - pending[0].made < 2000) return ["Saving…", false];
    const kept = this.shelf.works ? "kept in this browser" : "so keep this page open";
    const cause = problem || "The kernel is busy or down. If it was restarted, run this cell again.";
    return [`${plural(pending.length, "change")} not saved yet, ${kept}. ${cause}`, true];
  }
}

/** A row of labels, of which one or none is chosen. The first nine of all labels get number keys. */
function labelChooser(recorder, keys) {
  let number = 0;
  const groups = ["movements", "vehicles"].map((name, slot) => {
    const labels = recorder.setup[name];
    const buttons = labels.map((label) => {
      const choose = () => {
        recorder.labels[slot] = recorder.labels[slot] === label ? "" : label;
        buttons.forEach((each, index) => (each.ariaPressed = labels[index] === recorder.labels[slot]));
      };
      if (++number < 10) keys[number] = choose;
      return Object.assign(button(number < 10 ? `${label} (${number})` : label, choose), { ariaPressed: false });
    });
    return Object.assign(labeled(box("gl-row", ...buttons), "group", name), { hidden: !labels.length });
  });
  return Object.assign(box("gl-row gl-labels", "Label departures:", ...groups), { hidden: !number });
}

function render({ model, el }) {
  const recorder = new Recorder(model);
  const { scene } = recorder.setup;
  const keys = { " ": () => recorder.toggle(), u: () => recorder.undo(), backspace: () => recorder.undo(), s: slowDown };
  const root = panel("gl-logger", "Event logger. M, Q, A and D log events, U undoes, Space pauses.", keys);
  const refocus = () => root.focus({ preventScroll: true });

  function slowDown() {
    if (!recorder.live) recorder.clock.rate = recorder.clock.rate > 0.25 ? recorder.clock.rate / 2 : 1;
  }
  function openVideo() {
    const [file] = picker.files;
    if (!file) return;
    recorder.use(new Film(file, recorder.log.last ?? 0, (text) => (recorder.message = text)));
    stage.replaceChildren(recorder.clock.video);
    picker.value = "";
    refocus();
  }
  function startOver() {
    recorder.outbox.change(false, recorder.outbox.rows);
    recorder.use(new Rehearsal(scene.end, 0));
  }

  const pads = Object.entries(MEANINGS).map(([name, meaning]) => {
    const log = (event) => recorder.record(name, event.timeStamp) && pad.animate({ background: ["#ffcf24", "#1e2a38"] }, 350);
    const pad = trigger(log, "", make("b", {}, `${titled(name)} (${name[0].toUpperCase()})`), meaning);
    keys[name[0]] = log;
    return pad;
  });
  const steps = STEPS.map(([key, seconds, label]) => {
    keys[key] = () => recorder.clock.seek?.(recorder.clock.at() + seconds);
    return button(label, keys[key]);
  });
  const road = labeled(make("canvas"), "img", "A simulated intersection, where cars wait at a stop line for a gap.");
  const verdict = labeled(box("gl-verdict"), "status");
  const stage = box("gl-stage", ...(scene ? [road, verdict] : []));
  const picker = make("input", { type: "file", accept: "video/*", hidden: true, onchange: openVideo });
  const open = button("Open a video…", () => picker.click());
  const again = button("Try again", startOver);
  const play = button("", keys[" "], "gl-go");
  const speed = button("", slowDown);
  const slider = make("input", { type: "range", step: 0.1, ariaLabel: "Position in seconds", onpointerup: refocus });
  slider.oninput = () => recorder.clock.seek(slider.valueAsNumber);
  const transport = box("gl-row gl-transport", ...steps, speed, slider);
  const [face, count, saved] = [box("gl-face"), box("gl-count"), box("gl-saved")];
  const [message, warning] = [labeled(box("gl-message"), "status"), labeled(box(""), "alert")];
  const drop = button("", () => recorder.dropAndResume());
  const carryOn = button("I missed nothing: carry on", () => recorder.clock.carryOn());
  const alarm = box("gl-row gl-alarm", warning, drop, carryOn);
  const strip = labeled(make("canvas", { className: "gl-strip" }), "img", "A timeline of the latest events and decisions.");
  root.append(
    box("gl-row", play, open, again, button("Undo (U)", keys.u), picker, count, face),
    stage, transport, box("gl-pads", ...pads), labelChooser(recorder, keys), strip, box("gl-row", message, saved), alarm,
  );
  el.append(root);

  function draw() {
    const { clock, log, live, otherClock } = recorder;
    clock.tick?.();
    const time = clock.at();
    const wrongClock = live && otherClock !== null;
    const asking = recorder.interrupted && !wrongClock;
    if (scene) {
      drawJunction(road, { ...scene, time, marker: true });
      verdict.hidden = time < scene.end;
      write(verdict, recorder.outbox.pending.length ? "Scoring…" : model.get("_verdict") || "Nothing was logged. Try again.");
    }
    drawTimeline(strip, log, time);
    write(face, clockFace(time));
    write(count, `${plural(log.departed, "driver")} done, ${log.arrived - log.departed} at the line`);
    write(play, `${clock.running ? "Pause" : !live ? "Play" : time ? "Resume" : "Start the clock"} (Space)`);
    play.disabled = live ? asking || wrongClock : !clock.ready || (scene && time >= scene.end);
    open.hidden = Boolean(scene) || (live && clock.running);
    again.hidden = !scene || clock.running || time === 0;
    stage.hidden = transport.hidden = live;
    if (!live) Object.assign(slider, { max: clock.end, value: time });
    write(speed, `Speed ${clock.rate ?? 1}× (S)`);

    const [state, unsaved] = recorder.saving();
    const deaf = !(root.matches(":focus-within") && document.hasFocus());
    root.classList.toggle("gl-deaf", deaf && clock.running);
    write(message, deaf ? "The keys are off. Click in this panel to turn them on." : recorder.message || `Logging against ${clock.name}.`);
    write(saved, state);
    saved.classList.toggle("gl-unsaved", unsaved);
    const drivers = plural(log.unfinished.length, "unfinished driver");
    alarm.hidden = !asking && !otherClock;
    drop.hidden = !asking;
    carryOn.hidden = !asking || !clock.canCarryOn;
    write(drop, `Delete ${drivers} and resume`);
    write(warning, alarm.hidden ? "" : asking
      ? `Logging stopped with ${drivers}: still waiting, or in a gap that no major vehicle has closed. If you are done, leave it so. To go on, choose below, since an interval that spans a break would be false.`
      : `This log was made against ${otherClock}. Open the same to go on, or log to a new file.`);
    // A stopwatch can run for hours on a battery, and ten frames a second are enough for it.
    return clock.running && !live;
  }

  // A hidden page gets no keys, so it must not count as watched.
  const stop = animate(root, draw, () => (scene || document.hidden) && recorder.clock.pause());
  return () => {
    stop();
    recorder.clock.pause();
    recorder.clock.close?.();
    recorder.outbox.close();
  };
}

export default { render };

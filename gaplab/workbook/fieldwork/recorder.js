// What the logger's buttons do. `message` says what came of the last one.
import { Film, Rehearsal, Stopwatch } from "./clocks.js";
import { sameRow } from "./outbox.js";
import { plural } from "./panel.js";
import { firstSlip, summarize, toMillisecond } from "./rules.js";
import { clockFace } from "./strip.js";

export function described([time, ...words]) {
  const [event, ...labels] = words.filter(Boolean);
  return `${event}${labels.length ? ` (${labels.join(", ")})` : ""} at ${clockFace(time)}`;
}

const adding = (row) => ({ add: true, row });
const deleting = (row) => ({ add: false, row });
const reversed = ({ add, row, was }) => (was ? { add, row: was, was: row } : { add: !add, row });

export class Recorder {
  message = "";
  /** Why the recording stopped without being asked to, until the user has taken note. */
  halted = "";
  #picked = null;
  #summary = {};

  constructor(setup, outbox) {
    Object.assign(this, { setup, outbox, shelf: outbox.shelf });
    const kept = this.shelf.get("labels") ?? [];
    this.labels = [setup.movements, setup.vehicles].map((offered, slot) => (offered.includes(kept[slot]) ? kept[slot] : ""));
    const { scene } = setup;
    this.use(scene ? new Rehearsal(scene.end, this.log.last ?? 0) : new Stopwatch(this.shelf, () => this.log.last));
  }

  get log() {
    const { rows } = this.outbox;
    if (this.#summary.of !== rows) this.#summary = { of: rows, log: summarize(rows, this.setup) };
    return this.#summary.log;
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

  get slip() {
    return firstSlip(this.log, this.excused);
  }

  /** The row that is being corrected. */
  get picked() {
    return (this.#picked && this.log.rows.find((row) => sameRow(row, this.#picked))) ?? null;
  }

  use(clock) {
    this.clock?.close?.();
    this.clock = clock;
    this.against = this.shelf.get("against");
    this.excused = this.shelf.get("excused") ?? -1;
    this.message = "";
  }

  label(labels) {
    this.labels = labels;
    this.shelf.set("labels", labels);
  }

  excuse() {
    this.excused = this.slip.time;
    this.shelf.set("excused", this.excused);
  }

  toggle() {
    this.halted = "";
    if (this.clock.running) this.clock.pause();
    else if (this.clock.over) this.message = "This is the end. Step back or use the slider to see it again.";
    else if (!this.interrupted && !(this.live && this.otherClock)) this.clock.play();
  }

  halt(reason) {
    if (!this.clock.running) return;
    this.clock.pause();
    // Nothing is lost when a drill waits, so it needs no alarm.
    if (!this.setup.scene) this.halted = reason;
  }

  dropAndResume() {
    const { unfinished } = this.log;
    this.#act(unfinished.flatMap((driver) => driver.rows).map(deleting), `the deletion of ${plural(unfinished.length, "driver")}`);
    this.clock.play();
    this.message = `Deleted ${plural(unfinished.length, "unfinished driver")}. Start with the next vehicle to arrive.`;
  }

  startOver() {
    this.outbox.change(this.log.rows.map(deleting));
    this.outbox.history = [];
    this.use(new Rehearsal(this.setup.scene.end, 0));
  }

  /** Returns whether the event was logged. */
  record(event, stream, stamp) {
    const time = toMillisecond(this.clock.at(stamp));
    const labels = event === "depart" ? this.labels : ["", ""];
    const row = [time, event, ...labels, stream];
    const refusal = this.#refusal(row);
    if (refusal) {
      this.message = `Not logged: ${refusal}.`;
      return false;
    }
    if (this.log.last === null) {
      this.against = this.clock.name;
      this.excused = -1;
      this.shelf.set("against", this.against);
      this.shelf.remove("excused");
    }
    this.#picked = null;
    this.#act([...this.#reopening(time), adding(row)], described(row));
    this.clock.remember?.();
    this.message = `Logged ${described(row)}.`;
    return true;
  }

  #refusal(row) {
    const [time, event] = row;
    const soFar = (name) => this.log.drivers.filter((driver) => driver[name] <= time).length;
    if (this.live && !this.clock.running) return "the clock is not running";
    if (this.halted) return "the recording has stopped";
    if (!this.live && !this.clock.ready) return "the video is not ready";
    if (event === "depart" && soFar("arrive") <= soFar("depart")) return "no vehicle is at the line. Press Arrive first";
    if (this.log.rows.some((other) => sameRow(row, other))) return "that event is already logged at this instant";
    return "";
  }

  /** An event after the end shows that the log goes on. */
  #reopening(time) {
    return this.log.ends.filter(([end]) => end < time).map(deleting);
  }

  /** Say that everything was logged up to now, and no further. */
  end() {
    const row = [toMillisecond(this.clock.at()), "end", "", "", ""];
    if (row[0] < this.log.rows.findLast((other) => other[1] !== "end")?.[0]) {
      this.message = "Events are logged after this moment. Go to where you stopped logging, and end the log there.";
      return;
    }
    this.#act([...this.log.ends.map(deleting), adding(row)], described(row));
    this.message = `The log ends at ${clockFace(row[0])}. Logging a later event reopens it.`;
  }

  pick(row) {
    if (this.live && this.clock.running) {
      this.message = "Pause first to correct an event.";
      return;
    }
    this.#picked = row;
    if (!row || this.live) return;
    this.clock.pause();
    this.clock.seek(row[0]);
  }

  /** Put `row` in the place of the picked event, or with no `row`, delete it. */
  correct(row) {
    const was = this.picked;
    const latest = this.live ? this.clock.at() : Math.max(this.clock.end, was[0]);
    if (!row) {
      this.#act([deleting(was)], `the deletion of ${described(was)}`);
      this.message = `Deleted ${described(was)}.`;
    } else if (!(row[0] >= 0 && row[0] <= latest)) {
      this.message = `Not changed: give a time from 0 to ${latest.toFixed(1)} s, in seconds or as minutes:seconds.`;
    } else if (this.log.rows.some((other) => sameRow(row, other))) {
      this.message = "Not changed: that event is already logged at that instant.";
    } else {
      const reopening = was[1] === "end" ? [] : this.#reopening(row[0]);
      this.#act([...reopening, { add: true, row, was }], `the change to ${described(was)}`);
      this.pick(row);
      this.message = `Changed ${described(was)} to ${described(row)}.`;
    }
  }

  #act(changes, name) {
    this.outbox.history.push({ changes, name, time: this.clock.at() });
    this.outbox.change(changes);
  }

  /** Take back this tab's last step, and never what was done elsewhere or on another day. */
  undo() {
    const step = this.outbox.history.at(-1);
    if (!step) this.message = "Nothing to undo in this tab. To delete an older event, pick it below.";
    else if (this.live && this.clock.running && step.time < this.clock.resumedAt) {
      // It could reopen an interval from before the break.
      this.message = "Pause first to undo an event from before the break.";
    } else {
      this.outbox.history.pop();
      this.outbox.change(step.changes.map(reversed).reverse());
      this.message = `Undid ${step.name}.`;
    }
  }

  openVideo(file) {
    this.use(new Film(file, this.log.last ?? 0));
  }

  /** The state of the saved copy, and whether it calls for attention. */
  saving() {
    const { pending, problem, rows } = this.outbox;
    const { name } = this.setup;
    if (!name) return ["Practice: no file is written.", false];
    if (!pending.length) return [rows.length ? `${plural(rows.length, "event")} saved in ${name}` : `Will save to ${name}`, false];
    if (!problem && Date.now() - pending[0].made < 2000) return ["Saving…", false];
    const kept = this.shelf.works ? "kept in this browser" : "so keep this page open";
    const cause = problem || "The kernel is busy or down. If it was restarted, run this cell again.";
    return [`${plural(pending.length, "change")} not saved yet, ${kept}. ${cause}`, true];
  }
}

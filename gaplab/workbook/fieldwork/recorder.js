// What the logger's buttons do. `message` says what came of the last one.
import { Film, Rehearsal, Stopwatch } from "./clocks.js";
import { changed, sameRow } from "./outbox.js";
import { plural } from "./panel.js";
import { firstSlip, isStop, summarize, toMillisecond } from "./rules.js";
import { clockFace } from "./strip.js";

export function described([time, ...words]) {
  const [event, ...labels] = words.filter(Boolean);
  return `${event}${labels.length ? ` (${labels.join(", ")})` : ""} at ${clockFace(time)}`;
}

const adding = (row) => ({ add: true, row });
const deleting = (row) => ({ add: false, row });
const stopAt = (time, event) => [toMillisecond(time), event, "", "", ""];
const reversed = ({ add, row, was }) => (was ? { add, row: was, was: row } : { add: !add, row });

/** The first moment between two times that none of the stretches [from, to] covers, or null. */
function firstUnseen(stretches, start, end) {
  const SLACK_S = 0.2;
  let reached = start;
  for (const [from, to] of stretches.sort((a, b) => a[0] - b[0])) {
    if (from <= reached + SLACK_S) reached = Math.max(reached, to);
  }
  return reached + SLACK_S < end ? reached : null;
}

export class Recorder {
  message = "";
  /** Why the recording stopped without being asked to, until the user has taken note. */
  halted = "";
  #picked = null;
  #summary = {};
  #seen = [];
  #videos = [];

  constructor(setup, outbox) {
    Object.assign(this, { setup, outbox, shelf: outbox.shelf });
    const kept = this.shelf.get("labels") ?? [];
    this.labels = [setup.movements, setup.vehicles].map((offered, slot) => (offered.includes(kept[slot]) ? kept[slot] : ""));
    const { scene } = setup;
    this.use(scene ? new Rehearsal(scene.end, this.log.last ?? 0) : new Stopwatch(() => this.log.last));
  }

  get log() {
    const { rows } = this.outbox;
    if (this.#summary.of !== rows) this.#summary = { of: rows, log: summarize(rows, this.setup) };
    return this.#summary.log;
  }

  get live() {
    return this.clock instanceof Stopwatch;
  }

  /** The videos that hold this log's events, as {name, size, start, end}, in order. */
  get videos() {
    return this.#videos.filter(({ start, end }) => this.log.rows.some(([time]) => time >= start && time <= end));
  }

  /** Why nothing can be logged until the user has answered or acted, if that is so. */
  get obstacle() {
    if (this.clock.running) return "";
    if (this.outbox.lost.length) return "answer the question in the yellow box first";
    if (this.live) return this.videos.length ? "open the log's video first" : "";
    if (this.clock.start === null) return "say first where this video belongs in the log";
    return this.clock.ready ? "" : "the video is not ready";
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
    this.#videos = this.shelf.get("videos") ?? [];
    this.excused = this.shelf.get("excused") ?? -1;
    this.message = "";
  }

  label(labels) {
    this.labels = labels;
    this.shelf.set("labels", labels);
  }

  /** Ask about no missed key up to this time. */
  excuse(time) {
    this.excused = time;
    this.shelf.set("excused", this.excused);
  }

  toggle() {
    this.halted = "";
    this.message = "";
    if (this.clock.running) this.#pause();
    else if (this.obstacle) this.message = `Not started: ${this.obstacle}.`;
    else if (this.clock.over) this.message = `This is the end. Step back${this.setup.scene ? " to see it again" : ", open the next video, or end the log"}.`;
    else {
      // The page may have died before it could log its break, or the log may have been ended.
      if (this.live) this.#stop(this.clock.at());
      this.clock.play();
    }
  }

  #pause() {
    const time = this.clock.at();
    this.clock.pause();
    if (this.live) this.#stop(time);
  }

  /** Watching stopped. Undo passes over this, or an interval could span time that nobody watched. */
  #stop(time) {
    const last = this.log.rows.at(-1);
    if (!last || last[1] === "break") return;
    if (last[1] === "end") this.outbox.change([{ add: true, row: stopAt(last[0], "break"), was: last }]);
    else this.outbox.change([adding(stopAt(Math.max(time, last[0] + 0.001), "break"))]);
  }

  halt(reason) {
    if (!this.clock.running) return;
    this.#pause();
    // Nothing is lost when a drill waits, so it needs no alarm.
    if (!this.setup.scene) this.halted = reason;
  }

  tick() {
    if (this.clock.lostTrack) this.halt("this device slept, or its clock was changed");
    this.clock.tick();
  }

  startOver() {
    this.outbox.change(this.log.rows.map(deleting));
    this.outbox.history = [];
    this.use(new Rehearsal(this.setup.scene.end, 0));
  }

  /** Returns whether the event was logged. */
  record(event, stream, stamp) {
    this.tick();
    const labels = event === "depart" ? this.labels : ["", ""];
    const row = [toMillisecond(this.clock.at(stamp)), event, ...labels, stream];
    const breaks = this.#breaksAround(row[0]);
    const changes = [...this.#reopening(row[0]), ...breaks, adding(row)];
    const refusal = this.#refusal(row, changes);
    if (refusal) {
      this.message = `Not logged: ${refusal}.`;
      return false;
    }
    if (this.log.last === null) this.excuse(-1);
    this.#noteVideo();
    this.#picked = null;
    this.#act(changes, described(row));
    const skipped = breaks.find(({ add }) => add);
    this.message = `Logged ${described(row)}.${skipped ? ` You skipped video at ${clockFace(skipped.row[0])}, which is a break.` : ""}`;
    return true;
  }

  #refusal(row, changes) {
    const [time, event] = row;
    if (this.obstacle) return this.obstacle;
    if (this.live && !this.clock.running) return "the clock is not running";
    if (this.halted) return "the recording has stopped";
    if (this.log.rows.some((other) => sameRow(row, other))) return "that event is already logged at this instant";
    if (event !== "depart") return "";
    const { drivers } = summarize(changed(this.log.rows, changes));
    const leaving = drivers.find((driver) => driver.rows.includes(row));
    return leaving && !(leaving.arrive <= time) ? "no vehicle is at the line. Press Arrive first" : "";
  }

  /** An event after the end shows that the log goes on. */
  #reopening(time) {
    return this.log.stops.filter(([end, event]) => event === "end" && end < time).map(deleting);
  }

  /** For a new event in a video: on each side of it, a break where the video up to its neighbor was first skipped. */
  #breaksAround(time) {
    if (!this.clock.video) return [];
    const { rows, stops, watched } = this.log;
    const before = rows.findLast((row) => !isStop(row) && row[0] <= time)?.[0] ?? time;
    const after = rows.find((row) => row[1] !== "break" && row[0] > time)?.[0] ?? time;
    const old = stops.filter(([at, event]) => event === "break" && at >= before && at <= after);
    const wanted = [[before, time], [time, after]].flatMap(([from, to]) => {
      const unseen = firstUnseen([...watched, ...this.#seen], from, to);
      return unseen === null ? [] : [stopAt(Math.max(unseen, from + 0.001), "break")];
    });
    const notIn = (others) => (row) => !others.some((other) => sameRow(row, other));
    return [...old.filter(notIn(wanted)).map(deleting), ...wanted.filter(notIn(old)).map(adding)];
  }

  /** Say that everything was logged up to now, and no further. */
  end() {
    this.tick();
    const row = stopAt(this.clock.at(), "end");
    const latest = this.log.rows.findLast((other) => !isStop(other))?.[0];
    if (row[0] < latest) {
      this.message = "Events are logged after this moment. Go to where you stopped logging, and end the log there.";
      return;
    }
    // Watching stopped where the video was first skipped.
    if (this.clock.video) row[0] = toMillisecond(firstUnseen([...this.log.watched, ...this.#seen], latest, row[0]) ?? row[0]);
    const replaced = this.log.stops.filter(([time]) => time >= latest);
    this.#noteVideo();
    this.#act([...replaced.map(deleting), adding(row)], described(row));
    this.message = `The log ends at ${clockFace(row[0])}. Logging a later event reopens it.`;
  }

  /** Put the rows that have gone from the file back, or let them go. */
  settleLost(wanted) {
    const { lost } = this.outbox;
    this.#act(lost.map(wanted ? adding : deleting), `${wanted ? "putting back" : "leaving out"} ${plural(lost.length, "event")}`);
  }

  pick(row) {
    if (this.live && this.clock.running) {
      this.message = "Pause first to correct an event.";
      return;
    }
    this.#picked = row;
    if (!row || this.live) return;
    this.clock.pause();
    if (row[0] >= this.clock.start && row[0] <= this.clock.end) this.clock.seek(row[0]);
    else this.message = "That event is not in this video.";
  }

  /** Put `row` in the place of the picked event, or with no `row`, delete it. */
  correct(row) {
    const was = this.picked;
    const latest = Math.max(this.clock.end ?? 0, this.log.last);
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
    this.outbox.history.push({ changes, name });
    this.outbox.change(changes);
  }

  /** Take back this tab's last step, and never what was done elsewhere or on another day. */
  undo() {
    const step = this.outbox.history.at(-1);
    if (!step) this.message = "Nothing to undo in this tab. To delete an older event, pick it below.";
    else {
      this.outbox.history.pop();
      this.outbox.change(step.changes.map(reversed).reverse());
      this.message = `Undid ${step.name}.`;
    }
  }

  /** A video that the log does not know waits for `placeVideo`, unless the log is empty. */
  openVideo(file) {
    this.halt("a video was opened");
    this.use(new Film(file, this.#seen));
    const known = this.videos.find(({ name, size }) => name === file.name && size === file.size);
    if (known) this.placeVideo(known.start, known.end);
    else if (this.log.last === null) this.placeVideo(0);
  }

  /** Begin the open video at this time of the log, and go to where logging stopped. */
  placeVideo(start, end = Infinity) {
    const stopped = this.log.rows.findLast(([time]) => time <= end)?.[0];
    this.clock.place(start, stopped ?? start);
    this.message = "";
  }

  #noteVideo() {
    const { file, start, end } = this.clock;
    const others = this.videos.filter((video) => video.start !== start);
    this.#videos = file ? [...others, { name: file.name, size: file.size, start, end }].sort((a, b) => a.start - b.start) : [];
    this.shelf.set("videos", this.#videos);
  }

  /** The state of the saved copy, and whether it calls for attention. */
  saving() {
    const { pending, problem, rows } = this.outbox;
    const { name, roadside } = this.setup;
    if (!name) return ["Practice: no file is written.", false];
    const place = roadside ? "in this browser" : `in ${name}`;
    if (!pending.length) return [rows.length ? `${plural(rows.length, "event")} saved ${place}` : `Will be saved ${place}`, false];
    if (roadside) return [problem, true];
    if (!problem && Date.now() - pending[0].made < 2000) return ["Saving…", false];
    const kept = this.shelf.works ? "kept in this browser" : "so keep this page open";
    const cause = problem || "The kernel is busy or down. If it was restarted, run this cell again.";
    return [`${plural(pending.length, "change")} not saved yet, ${kept}. ${cause}`, true];
  }
}

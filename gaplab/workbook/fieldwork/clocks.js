// The three things to log against. Each has `name`, `running`, `at(stamp)`, `play()` and `pause()`.
import { SceneClock, make } from "./panel.js";
import { toMillisecond } from "./rules.js";

// A page that has not run for this long was asleep, whether or not the browser said so.
const ASLEEP_MS = 15_000;
// A longer jump in a video passes over traffic unseen.
export const LONGEST_STEP_S = 2;
const NO_PICTURE = `This browser cannot show that file's picture. Phones often record in HEVC (H.265): convert the file to MP4 (H.264), as HandBrake or VLC can, or try another browser. On an iPhone, choose "Most Compatible" before you film.`;

/** A stopwatch. It stands still during a break, at the log's last event, and keeps the screen awake while it runs. */
export class Stopwatch {
  name = "the clock";
  running = false;
  #origin = 0;
  #ticked = 0;
  #wakeLock = null;

  constructor(lastEvent) {
    this.lastEvent = lastEvent;
  }

  /** The device slept, or its clock was set back. */
  get lostTrack() {
    const silence = Date.now() - this.#ticked;
    return this.running && (silence > ASLEEP_MS || silence < -1000);
  }

  tick() {
    if (!this.lostTrack) this.#ticked = Date.now();
  }

  at(stamp = performance.now()) {
    if (!this.running) return this.lastEvent() ?? 0;
    const now = this.lostTrack ? this.#ticked : Date.now() - (performance.now() - stamp);
    return (now - this.#origin) / 1000;
  }

  play() {
    this.#ticked = Date.now();
    this.#origin = this.#ticked - 1000 * this.at() - 2; // So that no event falls on the break itself.
    this.running = this.used = true;
    this.#wakeLock = navigator.wakeLock?.request("screen") ?? Promise.reject();
    this.#wakeLock.catch(() => (this.maySleep = true));
  }

  pause() {
    this.running = false;
    this.#wakeLock?.then((lock) => lock.release()).catch(() => {});
  }
}

/**
 * A local video. It is played from an object URL, so it never leaves the browser. Its times are the log's,
 * on whose clock it begins at `start`. It adds the stretches [from, to] that it shows to `seen`.
 */
export class Film {
  start = null;
  #playedFrom = 0;
  #stretch = null;

  constructor(file, seen) {
    Object.assign(this, { file, seen, name: `the video "${file.name}"` });
    this.video = make("video", { muted: true, playsInline: true, preload: "auto", src: URL.createObjectURL(file) });
    this.video.onerror = () => (this.trouble = NO_PICTURE);
    this.video.onloadedmetadata = () => {
      // A browser that lacks the codec plays the sound alone, and reports no error.
      if (!this.video.videoWidth) return (this.trouble = NO_PICTURE);
      // Some recorders write no duration. Seeking past the end makes the browser find it.
      this.video.addEventListener("seeked", () => this.#open(), { once: true });
      this.video.currentTime = Number.isFinite(this.video.duration) ? 0.001 : 1e9;
    };
  }

  /** Put the video on the log's clock, and show the moment `time`. */
  place(start, time) {
    this.start = start;
    this.#playedFrom = time;
    if (this.loaded) this.#open();
  }

  #open() {
    this.loaded = true;
    this.ready = this.start !== null;
    if (this.ready) this.seek(this.#playedFrom);
    else this.video.currentTime = 0;
  }

  tick() {
    if (this.#stretch) this.#stretch[1] = Math.max(this.#stretch[1], this.at());
  }

  get running() {
    return !this.video.paused;
  }

  /** Told to play at its end, a video would start again. */
  get over() {
    return Boolean(this.ready) && toMillisecond(this.at()) >= this.end;
  }

  get end() {
    return this.ready ? toMillisecond(this.start + this.video.duration) : 0;
  }

  get rate() {
    return this.video.playbackRate;
  }

  set rate(rate) {
    this.video.playbackRate = rate;
  }

  /** A video plays on while the page is busy, so a key press that had to wait is dated back. */
  at(stamp) {
    if (!this.ready) return 0;
    const shown = this.start + this.video.currentTime;
    if (!this.running || stamp === undefined) return shown;
    const waited = (performance.now() - stamp) / 1000;
    return Math.max(shown - waited * this.rate, this.#playedFrom);
  }

  seek(wanted) {
    if (!this.ready) return;
    this.tick();
    const time = Math.min(Math.max(wanted, this.start), this.end);
    const isStep = this.#stretch && Math.abs(time - this.at()) < LONGEST_STEP_S + 0.1;
    if (isStep) this.#stretch[0] = Math.min(this.#stretch[0], time);
    else this.seen.push((this.#stretch = [time, time]));
    this.video.currentTime = time - this.start;
    this.#playedFrom = time;
  }

  play() {
    this.#playedFrom = this.at();
    // A quick pause rejects the promise. A file that cannot be played is reported as `trouble`.
    if (this.ready) this.video.play().catch(() => {});
  }

  pause() {
    this.video.pause();
  }

  close() {
    this.tick();
    this.pause();
    URL.revokeObjectURL(this.video.src);
  }
}

/** The simulated intersection of the drill. */
export class Rehearsal extends SceneClock {
  name = "a simulated intersection";
  ready = true;
  start = 0;

  constructor(end, time) {
    super();
    Object.assign(this, { end, time });
  }

  get over() {
    return this.time >= this.end;
  }

  tick() {
    this.seek(super.tick());
    if (this.over) this.running = false;
  }

  at(stamp) {
    return stamp === undefined ? this.time : super.at(stamp);
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.end);
  }

  play() {
    this.tick();
    this.running = !this.over;
  }

  pause() {
    this.running = false;
  }
}

// The three things to log against. Each has `name`, `running`, `at(stamp)`, `play()` and `pause()`.
import { SceneClock, make } from "./panel.js";

// Nobody can vouch for a longer break than this.
const LONGEST_BREAK_S = 120;
const NO_PICTURE = `This browser cannot show that file's picture. Phones often record in HEVC (H.265): convert the file to MP4 (H.264), as HandBrake or VLC can, or try another browser. On an iPhone, choose "Most Compatible" before you film.`;

/** A stopwatch. It stands still during a break, so the log holds only time that was watched. */
export class Stopwatch {
  name = "the clock";
  running = false;
  resumedAt = 0;

  constructor(shelf, lastEvent) {
    Object.assign(this, { shelf, lastEvent, origin: null, stopped: 0 });
    const kept = shelf.get("clock");
    if (kept && lastEvent() !== null && kept.stopped >= lastEvent()) Object.assign(this, kept);
  }

  at(stamp = performance.now()) {
    if (!this.running) return Math.max(this.stopped, this.lastEvent() ?? 0);
    return (Date.now() - (performance.now() - stamp) - this.origin) / 1000;
  }

  play() {
    this.resumedAt = this.at() + 0.001;
    this.origin = Date.now() - 1000 * this.resumedAt;
    this.carryOn();
  }

  get canCarryOn() {
    const missed = (Date.now() - this.origin) / 1000 - this.at();
    return this.origin !== null && missed >= 0 && missed < LONGEST_BREAK_S;
  }

  /** Run as if there had been no break. */
  carryOn() {
    this.running = true;
    this.remember();
  }

  pause() {
    this.remember();
    this.running = false;
  }

  remember() {
    if (!this.running) return;
    this.stopped = this.at() + 0.002;
    this.shelf.set("clock", { origin: this.origin, stopped: this.stopped });
  }
}

/** A local video. It is played from an object URL, so it never leaves the browser. */
export class Film {
  #playedFrom = 0;

  constructor(file, start) {
    this.name = `the video "${file.name}"`;
    this.video = make("video", { muted: true, playsInline: true, preload: "auto", src: URL.createObjectURL(file) });
    this.video.onerror = () => (this.trouble = NO_PICTURE);
    this.video.onloadedmetadata = () => {
      // A browser that lacks the codec plays the sound alone, and reports no error.
      if (!this.video.videoWidth) return (this.trouble = NO_PICTURE);
      // Some recorders write no duration. Seeking past the end makes the browser find it.
      this.video.addEventListener("seeked", () => this.#open(start), { once: true });
      this.video.currentTime = Number.isFinite(this.video.duration) ? 0 : 1e9;
    };
  }

  #open(start) {
    this.ready = true;
    this.seek(start);
  }

  get running() {
    return !this.video.paused;
  }

  /** Told to play at its end, a video would start again. */
  get over() {
    return Boolean(this.ready) && this.at() >= this.end;
  }

  get end() {
    return Number.isFinite(this.video.duration) ? this.video.duration : 0;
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
    if (!this.running || stamp === undefined) return this.video.currentTime;
    const waited = (performance.now() - stamp) / 1000;
    return Math.max(this.video.currentTime - waited * this.rate, this.#playedFrom);
  }

  seek(time) {
    if (this.ready) this.#playedFrom = this.video.currentTime = Math.min(Math.max(time, 0), this.end);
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
    this.pause();
    URL.revokeObjectURL(this.video.src);
  }
}

/** The simulated intersection of the drill. */
export class Rehearsal extends SceneClock {
  name = "a simulated intersection";
  ready = true;

  constructor(end, start) {
    super();
    Object.assign(this, { end, time: start });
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

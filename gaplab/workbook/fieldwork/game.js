// Be the driver. Python supplies the traffic and gets back when each car arrived and departed.
import { bracketChart, bracketsOf } from "./brackets.js";
import { MOVE_UP_S, YOUR_PAINT, drawJunction } from "./junction.js";
import { SceneClock, animate, asking, beep, box, button, downloadLog, labeled, make, onPress, panel, plural, reveal, trigger, write } from "./panel.js";
import { EARLY_S, inOrder, toMillisecond } from "./rules.js";

// With less time than this in hand, the next main-road car must brake, or brake hard.
const [HORN_S, NEAR_MISS_S] = [3.3, 2];
const FIRST_CAR_S = 1.9;
const PRAISE = ["Smooth.", "Nicely done.", "Clean merge.", "Off you go."];

class Drive {
  clock = new SceneClock();
  cars = [];
  phase = "ready";
  news = { text: "", until: 0 };

  constructor(model) {
    this.model = model;
    this.majors = model.get("_majors");
    // After a page reload or another run of the cell, the kernel still has the turns played so far.
    this.cars = model.get("_played").map(([arrive, depart]) => ({ queue: arrive, arrive, depart }));
    const turns = model.get("_turns");
    this.goal = turns * (Math.ceil(this.cars.length / turns) || 1);
    if (this.cars.length) {
      this.clock.time = this.cars.at(-1).depart + 10;
      this.bringUp(this.clock.time + FIRST_CAR_S);
      this.phase = this.mine && this.trafficLeft ? "paused" : "over";
    }
  }

  get done() {
    return this.cars.filter((car) => car.depart !== undefined);
  }

  get mine() {
    return this.cars.find((car) => car.depart === undefined);
  }

  get atLine() {
    return this.phase === "playing" && this.clock.time >= this.mine?.arrive;
  }

  get waited() {
    const now = this.clock.time;
    return this.cars.reduce((sum, car) => sum + (now > car.arrive ? (car.depart ?? now) - car.arrive : 0), 0);
  }

  get horns() {
    return this.done.filter((car) => this.nextMajor(car.depart) - car.depart < HORN_S).length;
  }

  get trafficLeft() {
    return this.clock.time < this.majors.at(-1) - 15;
  }

  /** The event log of the finished turns, as `game.events` has it. */
  get rows() {
    const turns = this.done.flatMap((car) => [[toMillisecond(car.arrive), "arrive"], [toMillisecond(car.depart), "depart"]]);
    const [first, last] = [turns[0][0], this.nextMajor(turns.at(-1)[0])];
    const majors = this.majors.filter((time) => time > first && time <= last);
    return inOrder([...turns, ...majors.map((time) => [time, "major"])]);
  }

  nextMajor(time) {
    return this.majors.find((passage) => passage > time);
  }

  enter(phase) {
    this.phase = phase;
    this.clock.tick();
    this.clock.running = phase === "playing";
  }

  /** Drive another set of cars, after those so far or (`afresh`) in their place. */
  start(afresh) {
    if (afresh && !this.trafficLeft) this.clock.time = 0;
    this.cars = afresh ? [] : this.done;
    this.goal = this.cars.length + this.model.get("_turns");
    this.news = { text: "", until: 0 };
    this.report();
    this.enter("playing");
    this.bringUp(this.clock.time + FIRST_CAR_S);
  }

  bringUp(arrive) {
    if (this.done.length === this.goal) return;
    if (!this.mine) this.cars.push({ queue: arrive });
    Object.assign(this.mine, { arrive: Math.max(this.mine.queue, arrive), paint: YOUR_PAINT, says: "YOU" });
  }

  /** Returns whether it drew a horn. */
  pullOut(stamp) {
    if (!this.atLine) return false;
    let time = Math.max(this.clock.at(stamp), this.mine.arrive);
    // An early start: the car lets the main-road vehicle by, and follows it.
    if (toMillisecond(this.nextMajor(time) - toMillisecond(time)) < EARLY_S) time = this.nextMajor(time) + 0.05;
    const next = this.nextMajor(time);
    const horn = next - time < HORN_S;
    const praise = PRAISE[this.done.length % PRAISE.length];
    const blame = next - time < NEAR_MISS_S ? "Near miss!" : "They had to brake!";
    const text = horn ? blame : praise;
    this.news = { text, until: time + 3, honk: horn ? next : undefined };
    // After a horn, the traffic needs a moment to get back on its timetable.
    const moveUp = MOVE_UP_S + (horn ? 1.5 : 0);
    Object.assign(this.mine, { depart: time, moveUp });
    this.report();
    this.bringUp(time + moveUp);
    return horn;
  }

  step() {
    const time = this.clock.tick();
    if (this.phase !== "playing") return;
    if (!this.trafficLeft || (!this.mine && time > this.news.until + 0.5)) this.enter("over");
    if (!this.atLine) return;
    // A queue builds behind a driver who waits, and loses patience.
    const behind = this.cars.slice(this.done.length + 1);
    const lull = time - Math.max(this.mine.arrive, this.cars.at(-1).queue);
    if (lull > 2.5 && behind.length < 3 && this.cars.length < this.goal) this.cars.push({ queue: time + 3 });
    const wait = time - this.mine.arrive;
    if (behind.length) behind[0].says = wait > 14 && wait % 7 < 2 ? "Beep!" : "";
  }

  report() {
    this.model.set("_played", this.done.map((car) => [car.arrive, car.depart].map(toMillisecond)));
    this.model.save_changes();
  }
}

/** The heading and text shown over the road when the game is not running. */
function notice(drive) {
  if (drive.phase === "ready") {
    return ["Be the driver", `Join the main road ${plural(drive.goal, "time")} in the yellow car. Press Space or tap when you would really go. Nobody likes waiting, and nobody likes being honked at.`];
  }
  if (drive.phase === "paused") return ["Paused", "The traffic will wait for you."];
  const [cars, horns] = [drive.done.length, drive.horns];
  let title = "You made it";
  if (horns === 0) title = "Not a single horn";
  if (horns > cars / 3) title = "The main road will remember you";
  return [title, `${plural(cars, "car")} out, ${Math.round(drive.waited)} s of waiting, ${plural(horns, "horn")}. How many seconds do you think you needed?`];
}

function render({ model, el }) {
  const drive = new Drive(model);
  const side = model.get("_side");
  let audio = null;
  let wasPlaying = false;

  const pause = () => drive.phase === "playing" && drive.enter("paused");
  const togglePause = () => (drive.phase === "paused" ? drive.enter("playing") : pause());
  function act(event) {
    if (drive.phase === "ready") drive.start(true);
    else if (drive.phase === "paused") drive.enter("playing");
    else if (drive.pullOut(event.timeStamp) && audio) beep(audio);
  }
  function toggleSound() {
    audio?.close();
    audio = audio ? null : new AudioContext();
  }
  function toggleBrackets() {
    results.hidden = !results.hidden;
    results.replaceChildren(...bracketChart(bracketsOf(drive.rows)));
    draw();
    reveal(root);
  }

  const keys = { " ": act, enter: act, p: togglePause, escape: pause };
  const root = panel("gl-game", "Be the driver. Space pulls out, P pauses.", keys, () => drive.phase === "playing");
  const canvas = labeled(make("canvas"), "img", `Simulated traffic passes a side road, where your yellow car waits to turn ${side < 0 ? "left" : "right"}.`);
  const [heading, text, news] = [box("gl-heading"), box("gl-text"), labeled(box("gl-news"), "status")];
  const card = labeled(box("gl-card", heading, text), "status");
  const scores = ["Car", "Time waited", "Horns"].map((name) => [name, make("b")]);
  const stage = box("gl-stage", canvas, box("gl-scores", ...scores.map((score) => box("", ...score))), news, card);
  const go = trigger(act, "gl-go");
  const results = Object.assign(box("gl-results"), { hidden: true });
  const show = button("", toggleBrackets, "gl-go");
  const download = button("Download my log", () => downloadLog("my_game_log.csv", drive.rows, model.get("_origin")));
  const more = button(`Drive ${model.get("_turns")} more`, () => drive.start(false));
  const rest = button("Pause (P)", togglePause);
  const again = asking("Erase and start over", "Erase your play?", () => drive.start(true));
  const sound = button("", toggleSound);
  const large = button("Full screen", () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()));
  large.hidden = !document.fullscreenEnabled;
  onPress(stage, act);
  root.addEventListener("focusout", (event) => root.contains(event.relatedTarget) || pause());
  root.append(stage, results, box("gl-row", go, show, more, download, rest, again, sound, large));
  root.classList.toggle("gl-keeps-left", side < 0);
  el.append(root);

  function draw() {
    drive.step();
    const { phase, goal, clock } = drive;
    const fresh = clock.time < drive.news.until ? drive.news : { text: "" };
    const minors = phase === "ready" ? [{ queue: FIRST_CAR_S, paint: YOUR_PAINT, says: "YOU" }] : drive.cars;
    drawJunction(canvas, { time: clock.time, majors: drive.majors, minors, honk: fresh.honk, side });
    const values = [`${Math.min(drive.done.length + 1, goal)} of ${goal}`, `${Math.round(drive.waited)} s`, `${drive.horns}`];
    scores.forEach(([, value], index) => write(value, values[index]));
    write(news, fresh.text);
    news.classList.toggle("gl-bad", fresh.honk !== undefined);
    root.dataset.phase = drive.atLine ? "at-line" : phase;
    card.hidden = phase === "playing";
    if (!card.hidden) notice(drive).forEach((part, index) => write([heading, text][index], part));
    const byTouch = matchMedia("(hover: none)").matches;
    const byKey = root.matches(":focus-within") ? "(Space)" : "(click here)";
    const how = byTouch ? "(tap)" : byKey;
    const waiting = drive.mine ? "Driving up…" : "Last car away";
    const playing = drive.atLine ? `Pull out ${how}` : waiting;
    write(go, { ready: `Start ${how}`, paused: `Resume ${how}` }[phase] ?? playing);
    write(sound, audio ? "Sound: on" : "Sound: off");
    write(rest, phase === "paused" ? "Resume (P)" : "Pause (P)");
    go.hidden = rest.hidden = phase === "over";
    rest.disabled = phase === "ready";
    more.hidden = phase !== "over" || !drive.trafficLeft;
    again.hidden = phase === "ready" || phase === "playing";
    if (again.hidden) again.withdraw();
    show.hidden = download.hidden = phase !== "over" || !drive.done.length;
    if (show.hidden) results.hidden = true;
    stage.hidden = !results.hidden;
    write(show, results.hidden ? "Show my critical gap" : "Back to the road");
    // The clock must never run while the road is out of sight.
    if (clock.running && !wasPlaying) reveal(root);
    wasPlaying = clock.running;
    return clock.running;
  }

  const roadWatcher = new IntersectionObserver((entries) => entries.at(-1).intersectionRatio < 0.8 && pause(), { threshold: 0.8 });
  roadWatcher.observe(canvas);
  const stop = animate(root, draw, (visible) => visible || pause());
  return () => {
    roadWatcher.disconnect();
    stop();
    audio?.close();
  };
}

export default function widget() {
  return { render };
}

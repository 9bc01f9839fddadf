// The field logger and its practice drill: what is on the screen.
import { LONGEST_STEP_S } from "./clocks.js";
import { corrections } from "./corrections.js";
import { guard } from "./guard.js";
import { drawJunction } from "./junction.js";
import { Outbox } from "./outbox.js";
import { animate, asking, banner, box, button, downloadLog, hint, labeled, make, panel, plural, reveal, trigger, write } from "./panel.js";
import { Recorder } from "./recorder.js";
import { decisionsOf, raffOf } from "./rules.js";
import { scoreOf } from "./score.js";
import { clockFace, drawTimeline, rowAt } from "./strip.js";

const MINOR_PADS = [
  { event: "queue", key: "Q", title: "Queue", meaning: "joins the queue (optional)" },
  { event: "arrive", key: "A", title: "Arrive", meaning: "reaches the line" },
  { event: "depart", key: "D", title: "Depart", meaning: "pulls out" },
];
const STEPS = [["arrowleft", "←", -LONGEST_STEP_S], [",", ",", -0.1], [".", ".", 0.1], ["arrowright", "→", LONGEST_STEP_S]];

/** A large button for each event, and for each major stream. */
function eventPads(recorder, keys) {
  const { streams, stream_keys: letters } = recorder.setup;
  const majors = streams.map((stream, index) => ({ event: "major", stream, key: letters[index], title: stream, meaning: "a major vehicle passes" }));
  if (!majors.length) majors.push({ event: "major", key: "M", title: "Major", meaning: "a conflicting vehicle passes" });
  function pad({ event, stream = "", key, title, meaning }) {
    function log({ timeStamp, pointerType }) {
      if (!recorder.record(event, stream, timeStamp)) return;
      element.animate({ background: ["#ffcf24", "#1e2a38"] }, 350);
      if (pointerType === "touch") navigator.vibrate?.(20);
    }
    const element = trigger(log, "", make("b", {}, title, hint(key)), meaning);
    keys[key.toLowerCase()] = log;
    return element;
  }
  return box("gl-pads", box("gl-majors", ...majors.map(pad)), box("gl-minors", ...MINOR_PADS.map(pad)));
}

/** Rows of labels, each of which stays on until another is chosen. The first nine get number keys. */
function labelChooser(recorder, keys) {
  const choices = [];
  function choose(labels) {
    recorder.label(labels);
    for (const { element, slot, label } of choices) element.ariaPressed = labels[slot] === label;
  }
  const groups = ["movements", "vehicles"].map((name, slot) => {
    const buttons = recorder.setup[name].map((label) => {
      const number = choices.length + 1;
      const action = () => choose(recorder.labels.with(slot, label));
      if (number < 10) keys[number] = action;
      const element = trigger(action, "", label, number < 10 ? hint(number) : "");
      choices.push({ element, slot, label });
      return element;
    });
    return Object.assign(labeled(box("gl-row", ...buttons), "group", name), { hidden: !buttons.length });
  });
  keys[0] = () => choose(["", ""]);
  choose(recorder.labels);
  const none = trigger(keys[0], "", "none", hint(0));
  return Object.assign(box("gl-row gl-labels", make("span", {}, "Label departures:"), ...groups, none), { hidden: !choices.length });
}

/** What most needs the user's attention, and the names of the buttons that answer it. */
function concern(recorder) {
  const { clock, log, slip, setup, videos, outbox } = recorder;
  if (clock.trouble) return [clock.trouble];
  if (outbox.lost.length) {
    const [first, last] = [outbox.lost[0], outbox.lost.at(-1)].map(([time]) => clockFace(time));
    const text = `${setup.name} has lost ${plural(outbox.lost.length, "event")} that the logger saved, from ${first} to ${last}. A spreadsheet may have saved an older copy over it, or you may have changed them by hand.`;
    return [text, "restore", "forget"];
  }
  if (recorder.live && videos.length) return [`This log was made against the video "${videos.at(-1).name}". Open it or the next one to go on, or start a new log.`];
  if (clock.start === null) {
    const text = `Where does "${clock.file.name}" belong in this log?`;
    if (videos.length) return [`${text} So far it ends in "${videos.at(-1).name}".`, "next", "later", "first"];
    return [`${text} If the log runs over several videos, open them in their order.`, "first", "later"];
  }
  if (slip?.missed === "depart") {
    const text = `Missed a departure? The vehicle that arrived at ${clockFace(slip.row[0])} had not left when the next arrived at ${clockFace(slip.time)}. Correct it, or later drivers are paired wrongly.`;
    return [text, "show", "excuse"];
  }
  if (slip) return [`Missed an arrival? No vehicle was at the line for the departure at ${clockFace(slip.time)}.`, "show"];
  const unlabeled = setup.yields_to ? log.rows.filter((row) => row[1] === "depart" && !row[2] && row[0] > log.lastUnnamed) : [];
  if (unlabeled.length) {
    const others = unlabeled.length > 1 ? ` and ${plural(unlabeled.length - 1, "earlier one")}` : "";
    return [`The departure at ${clockFace(unlabeled.at(-1)[0])} has no movement, so its streams are unknown. Choose the turn before each departure, and correct this one${others}.`];
  }
  if (setup.streams.length && log.lastUnnamed === log.majors.at(-1)?.time) {
    return ["This log's major vehicles have no stream so far. You can go on, and they will count against every driver, but a new file is cleaner."];
  }
  return [""];
}

/** The yellow box for `concern`. Returns it and a function that brings it up to date. */
function alarmBox(recorder) {
  const warning = labeled(box(""), "alert");
  const nextMinute = () => 60 * Math.ceil((Math.max(recorder.log.last, recorder.videos.at(-1)?.end ?? 0) + 1) / 60);
  const answers = {
    restore: button("Put them back", () => recorder.settleLost(true)),
    forget: button("Leave them out", () => recorder.settleLost(false)),
    next: button("Straight after that video", () => recorder.placeVideo(recorder.videos.at(-1).end)),
    later: button("Later, after a break", () => recorder.placeVideo(nextMinute())),
    first: button("The log began with it", () => recorder.placeVideo(0)),
    show: button("Show me", () => recorder.pick(recorder.slip.row)),
    excuse: button("They were side by side", () => recorder.excuse(recorder.slip.time)),
  };
  const element = box("gl-row gl-alarm gl-small", warning, ...Object.values(answers));
  function update() {
    const [text, ...offered] = concern(recorder);
    const isNew = text !== warning.textContent;
    element.hidden = !text;
    write(warning, text);
    for (const [name, answer] of Object.entries(answers)) answer.hidden = !offered.includes(name);
    // Scrolling during a recording would move the picture and the pads.
    if (text && isNew && !recorder.clock.running && element.closest(".gl-panel:focus-within")) reveal(element);
  }
  return { element, update };
}

/** The study so far: its decisions and Raff's value, for each turn if turns yield to different streams. */
function tally({ drivers, last }, { yields_to: yieldsTo }) {
  const groups = Object.keys(yieldsTo ?? { "": [] }).map((turn) => {
    const decisions = drivers.filter(({ movement }) => !turn || movement === turn).flatMap((driver) => decisionsOf(driver, last));
    const accepted = decisions.filter((decision) => decision.accepted).length;
    const raff = raffOf(decisions);
    const counts = `${turn && `${turn}: `}${accepted} accepted, ${decisions.length - accepted} rejected`;
    return decisions.length ? [box("", counts, ...(raff === null ? [] : [", Raff ", make("b", {}, `${raff.toFixed(1)} s`)]))] : [];
  });
  return groups.flat();
}

function playLabel({ clock, live }) {
  if (clock.running) return "Pause";
  if (!live) return "Play";
  return clock.at() ? "Resume" : "Start the clock";
}

function render(model, outbox, el) {
  const setup = model.get("_setup");
  const recorder = new Recorder(setup, outbox);
  const { scene, streams } = setup;
  const keys = { " ": () => recorder.toggle(), u: () => recorder.undo(), backspace: () => recorder.undo(), s: slowDown };
  const letters = setup.stream_keys.slice(0, streams.length || 1).split("").join(", ");
  const root = panel("gl-logger", `Event logger. ${letters}, Q, A and D log events, U undoes, Space pauses.`, keys, () => recorder.clock.running);
  const refocus = () => root.focus({ preventScroll: true });
  let onScreen = false;
  let wasRunning = false;
  let counted = null;

  function slowDown() {
    if (!recorder.live) recorder.clock.rate = recorder.clock.rate > 0.25 ? recorder.clock.rate / 2 : 1;
  }
  function openVideo() {
    const [file] = picker.files;
    if (!file) return;
    recorder.openVideo(file);
    stage.replaceChildren(recorder.clock.video);
    picker.value = "";
    refocus();
    draw();
    reveal(root);
  }
  const stripTime = () => (recorder.live && !recorder.clock.running && recorder.picked ? recorder.picked[0] : recorder.clock.at());

  const steps = STEPS.map(([key, shown, seconds]) => {
    keys[key] = () => recorder.clock.seek?.(recorder.clock.at() + seconds);
    return button([`${seconds < 0 ? "−" : "+"}${Math.abs(seconds)} s`, hint(shown)], keys[key]);
  });
  const road = labeled(make("canvas"), "img", "A simulated intersection, where cars wait at a stop line for a gap.");
  const verdict = labeled(box("gl-verdict"), "status");
  const stage = box("gl-stage", ...(scene ? [road, verdict] : []));
  const picker = make("input", { type: "file", accept: "video/*", hidden: true, onchange: openVideo });
  const open = button("Open a video…", () => picker.click());
  const again = asking("Try again", "Erase this attempt?", () => recorder.startOver());
  const download = button("Download my log", () => downloadLog(setup.name ?? "my_practice_log.csv", recorder.log.rows, setup.origin));
  const end = button("End the log here", () => recorder.end());
  const play = button([make("span"), hint("Space")], keys[" "], "gl-go");
  const speed = button([make("span"), hint("S")], slowDown);
  const slider = make("input", { type: "range", step: 0.1, ariaLabel: "Position in seconds", onpointerup: refocus });
  slider.oninput = () => recorder.clock.seek(slider.valueAsNumber);
  const screen = box("gl-screen", stage, box("gl-row gl-small gl-transport", ...steps, speed, slider));
  const [face, count, saved, results] = [box("gl-face"), box("gl-count"), box("gl-saved"), box("gl-row gl-tally")];
  const message = labeled(box("gl-message"), "status");
  const strip = labeled(make("canvas", { className: "gl-strip" }), "img", "A timeline of the latest events and decisions.");
  strip.onclick = (click) => recorder.pick(rowAt(strip, click, recorder.log.rows, streams, stripTime()) ?? null);
  const alarm = alarmBox(recorder);
  const mending = corrections(recorder);
  root.append(
    box("gl-row gl-bar", play, open, again, download, end, button(["Undo", hint("U")], keys.u, "gl-undo"), picker, count, face),
    box("gl-desk", screen, box("gl-keys", eventPads(recorder, keys), labelChooser(recorder, keys))),
    box("gl-row", message, saved),
    alarm.element,
    strip,
    box("gl-row gl-foot", results, mending.row),
  );
  // The file may have been edited while the user was elsewhere.
  root.addEventListener("focusin", (event) => root.contains(event.relatedTarget) || outbox.send());
  el.append(root);
  const watch = guard(root, recorder, keys, () => onScreen);

  function drawResults() {
    if (counted === recorder.log) return;
    counted = recorder.log;
    if (!scene) return results.replaceChildren(...tally(counted, setup));
    const score = scoreOf(counted.rows, setup);
    write(verdict, score.sentence ?? "Nothing was logged. Try again.");
    model.set("_score", score);
    model.save_changes();
  }

  function drawControls(time) {
    const { clock, log, live } = recorder;
    write(face, clockFace(time));
    write(count, `${plural(log.departed, "driver")} done, ${log.waiting} at the line`);
    write(play.firstChild, playLabel(recorder));
    write(speed.firstChild, `Speed ${clock.rate ?? 1}×`);
    play.disabled = Boolean(recorder.obstacle || clock.over);
    open.hidden = Boolean(scene) || (live && clock.running);
    again.hidden = !scene || clock.running || time === 0;
    if (again.hidden) again.withdraw();
    download.hidden = !(scene || setup.roadside) || clock.running || log.last === null;
    // On a phone, the break that a pause logs is end enough.
    end.hidden = Boolean(scene || recorder.obstacle || (live && setup.roadside)) || clock.running || log.last === null;
    screen.hidden = live;
    root.classList.toggle("gl-watching", !live);
    if (!live) Object.assign(slider, { min: clock.start ?? 0, max: clock.end, value: time });
  }

  function drawStatus() {
    const { clock } = recorder;
    const [state, unsaved] = recorder.saving();
    const byTouch = matchMedia("(hover: none)").matches;
    const listening = byTouch || clock.running || (root.matches(":focus-within") && document.hasFocus());
    let resting = `Logging against ${clock.name}${clock.start ? `, which begins at ${clockFace(clock.start)}` : ""}.`;
    if (recorder.live && clock.at()) resting = "Paused: nothing is logged until you resume.";
    if (clock.running) resting = byTouch ? "Recording." : "Recording: every key goes to the logger until you pause.";
    if (setup.yields_to && !recorder.labels[0]) resting += " Choose the turn before the first departure.";
    if (clock.running && byTouch && clock.maySleep) resting += " This browser cannot keep the screen awake: turn off the automatic lock.";
    root.classList.toggle("gl-recording", clock.running);
    write(message, listening ? recorder.message || resting : "The keys are off. Click in this panel to turn them on.");
    write(saved, state);
    saved.classList.toggle("gl-unsaved", unsaved);
  }

  function isCovered() {
    const { left, top, width, height } = stage.getBoundingClientRect();
    return Boolean(document.elementFromPoint(left + width / 2, top + height / 2)?.closest("dialog, [role=dialog], .jp-Dialog"));
  }

  function draw() {
    const { clock, live } = recorder;
    recorder.tick();
    if (clock.running && !live && isCovered()) recorder.halt("a dialog covered the video");
    const time = clock.at();
    if (scene) drawJunction(road, { ...scene, time, marker: true });
    verdict.hidden = !scene || time < scene.end;
    drawResults();
    drawControls(time);
    drawStatus();
    drawTimeline(strip, recorder.log, streams, stripTime(), clock.running ? null : recorder.picked);
    alarm.update();
    mending.update();
    watch.update();
    if (clock.running && !wasRunning) reveal(root);
    wasRunning = clock.running;
    // A stopwatch can run for hours on a battery, and ten frames a second are enough for it.
    return clock.running && !live;
  }

  // Out of sight, the logger must neither take the keys nor count the time as watched.
  function sight(visible) {
    onScreen = visible;
    if (!visible) recorder.halt(document.hidden ? "the page was hidden or the screen locked" : "the logger went off the screen");
    watch.update();
  }
  const stop = animate(root, draw, sight);
  return () => {
    stop();
    watch.close();
    recorder.clock.close?.();
  };
}

/** The outbox opens with the model, so that kept events are saved even if the panel is never scrolled to. */
export default function widget() {
  let outbox;
  return {
    initialize({ model }) {
      const { name } = model.get("_setup");
      outbox = new Outbox(model, (count) =>
        banner(`Only now saved in ${name}: ${plural(count, "change")} that this browser had kept. If you ran cells that use the log, run them again.`, "OK"),
      );
      return () => outbox.close();
    },
    render: ({ model, el }) => render(model, outbox, el),
  };
}

// The row of controls in which an old event is picked, and then moved, relabeled or deleted.
import { box, button, labeled, make } from "./panel.js";
import { described } from "./recorder.js";
import { toMillisecond } from "./rules.js";

const option = (value, text) => make("option", { value }, text);

/** The seconds in "65.3", "65,3 s" or "1:05.3", and otherwise NaN. A number box would read the last as 105.3. */
function secondsIn(text) {
  const plain = text.replace(",", ".").replace(/s\s*$/, "").trim();
  const found = /^(?:(\d+):)?(\d*\.?\d+)$/.exec(plain);
  if (!found) return NaN;
  const [, minutes, seconds] = found;
  if (minutes && seconds >= 60) return NaN;
  return 60 * (minutes ?? 0) + Number(seconds);
}

/** Returns the row and a function that brings it up to date. */
export function corrections(recorder) {
  const { movements, vehicles, streams } = recorder.setup;
  let shown = {};

  /** Change one cell of the picked row. Labels that its kind of event cannot have go. */
  function set(slot, value) {
    const row = [...recorder.picked];
    row[slot] = value;
    if (slot === 1) row.splice(2, 3, "", "", value === "major" ? (streams[0] ?? "") : "");
    recorder.correct(row);
    shown = {};
    update();
  }

  const list = make("select", { ariaLabel: "Event to correct" });
  list.onchange = () => {
    recorder.pick(shown.log.rows[list.value] ?? null);
    update();
  };
  const time = make("input", { type: "text", inputMode: "decimal", ariaLabel: "Its time in seconds" });
  time.onchange = () => set(0, toMillisecond(secondsIn(time.value)));
  time.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") row.closest(".gl-panel").focus({ preventScroll: true });
  });
  const here = button("Move here", () => set(0, toMillisecond(recorder.clock.at())));
  here.title = "Move the event to the moment that is showing";
  const menus = [
    { slot: 1, name: "event", choices: ["major", "queue", "arrive", "depart"] },
    { slot: 2, name: "movement", choices: movements, of: "depart" },
    { slot: 3, name: "vehicle", choices: vehicles, of: "depart" },
    { slot: 4, name: "stream", choices: streams, of: "major" },
  ];
  for (const menu of menus) {
    menu.select = make("select", { ariaLabel: `Its ${menu.name}`, onchange: () => set(menu.slot, menu.select.value) });
  }
  const remove = button("Delete", () => recorder.correct(null));
  const tools = box("gl-row", time, "s", here, ...menus.map(({ select }) => select), remove);
  const row = labeled(box("gl-row gl-small", list, tools), "group", "Corrections");

  function showPicked(picked) {
    time.value = picked[0];
    for (const { slot, name, choices, of, select } of menus) {
      const value = picked[slot] ?? "";
      const values = new Set(of ? [...choices, value, ""] : [...choices, value]);
      select.replaceChildren(...[...values].map((each) => option(each, each || `no ${name}`)));
      select.value = value;
      select.hidden = !choices.length || picked[1] === "end" || (Boolean(of) && picked[1] !== of);
    }
  }

  function update() {
    const { log, clock } = recorder;
    if (clock.running && recorder.picked) recorder.pick(null);
    const picked = clock.running ? null : recorder.picked;
    list.disabled = clock.running || !log.rows.length;
    tools.hidden = !picked;
    here.hidden = recorder.live;
    // A long list is slow to fill, so it waits for a pause.
    const listed = clock.running ? null : log;
    if (shown.log === listed && shown.picked === picked) return;
    shown = { log: listed, picked };
    const entries = (listed?.rows ?? []).map((each, index) => option(index, described(each))).reverse();
    list.replaceChildren(option(-1, clock.running ? "Pause to correct an event" : "Correct an event…"));
    for (const entry of entries) list.append(entry);
    list.value = log.rows.indexOf(picked);
    if (picked) showPicked(picked);
  }
  return { row, update };
}

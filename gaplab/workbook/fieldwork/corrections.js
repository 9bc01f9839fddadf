// The row of controls in which an old event is picked, and then moved, relabeled or deleted.
import { box, button, labeled, make } from "./panel.js";
import { described } from "./recorder.js";
import { isStop, toMillisecond } from "./rules.js";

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

  // The labels of the departures that were made another kind of event, by time, in case they are changed back.
  const setAside = new Map();
  // Each stream is a kind of its own, so that a major vehicle's stream is never a guess.
  const kinds = [...(streams.length ? streams : [""]).map((stream) => ["major", stream]), ["queue", ""], ["arrive", ""], ["depart", ""]];
  const kindName = ([event, stream]) => (stream ? `${event} (${stream})` : event);

  function change(row) {
    recorder.correct(row);
    shown = {};
    update();
  }
  const set = (slot, value) => change(recorder.picked.with(slot, value));

  function setKind([event, stream]) {
    const [time, was, movement, vehicle] = recorder.picked;
    if (was === "depart") setAside.set(time, [movement, vehicle]);
    const labels = (event === "depart" && setAside.get(time)) || ["", ""];
    change([time, event, ...labels, stream]);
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
  const kind = make("select", { ariaLabel: "Its event", onchange: () => setKind(kinds[kind.selectedIndex]) });
  const menus = [
    { slot: 2, name: "movement", choices: movements },
    { slot: 3, name: "vehicle", choices: vehicles },
  ];
  for (const menu of menus) {
    menu.select = make("select", { ariaLabel: `Its ${menu.name}`, onchange: () => set(menu.slot, menu.select.value) });
  }
  const remove = button("Delete", () => recorder.correct(null));
  const tools = box("gl-row", time, "s", here, kind, ...menus.map(({ select }) => select), remove);
  const row = labeled(box("gl-row gl-small", list, tools), "group", "Corrections");

  function showPicked(picked) {
    time.value = picked[0];
    const own = kindName([picked[1], picked[4]]);
    kind.replaceChildren(...[...new Set([...kinds.map(kindName), own])].map((each) => option(each, each)));
    Object.assign(kind, { value: own, hidden: isStop(picked) });
    for (const { slot, name, choices, select } of menus) {
      const value = picked[slot] ?? "";
      select.replaceChildren(...[...new Set([...choices, value, ""])].map((each) => option(each, each || `no ${name}`)));
      Object.assign(select, { value, hidden: !choices.length || picked[1] !== "depart" });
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

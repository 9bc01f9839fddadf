// While a recording runs, a key press is logged or the recording stops, unmistakably.
// Left to the notebook, M would turn the logger's cell into Markdown, and D twice would delete it.
import { beep, banner, keyOf, runKey } from "./panel.js";

const isTyping = ({ target }) => target.isContentEditable || target.matches?.("input, textarea, select");

/** Watch the whole page for the logger in `root`. Returns a function to call on each frame, and the cleanup. */
export function guard(root, recorder, keys, isOnScreen) {
  const refocus = () => root.focus({ preventScroll: true });
  let alarm = null;
  let audio = null;
  const sound = () => beep((audio ??= new AudioContext()));

  function acknowledge() {
    recorder.halted = "";
    update();
  }

  /** A letter meant for a logger that is in use, in sight and paused, but has lost the keys. */
  function isStray(event) {
    const inUse = !recorder.setup.scene && (!recorder.live || recorder.clock.origin !== null);
    const ours = /^[a-z0-9]$/.test(keyOf(event)) && keyOf(event) in keys;
    const spokenFor = isTyping(event) || event.target.closest?.(".gl-panel");
    return inUse && ours && isOnScreen() && !spokenFor;
  }

  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = keyOf(event);
    const inside = root.contains(event.target);
    if (recorder.clock.running) {
      if (inside || key === "tab" || /^f\d+$/.test(key)) return;
      refocus();
      runKey(keys, event);
    } else if (recorder.halted) {
      if (key === "escape") acknowledge();
      else if (key === " " && inside && isOnScreen()) keys[key](event);
      else if (key.length === 1) sound();
      else return;
    } else if (isStray(event)) {
      refocus();
      recorder.message = "Not logged: the keys were off. They are on now.";
    } else return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  function onBlur() {
    recorder.halt("the keyboard went to another window");
    update();
  }

  function update() {
    if (!recorder.halted) return alarm?.remove();
    if (alarm?.isConnected) return;
    alarm = banner(`Recording stopped: ${recorder.halted}. No key is being logged.`, "OK (Esc)", acknowledge);
    sound();
  }

  root.addEventListener("pointerdown", (event) => event.target.closest(".gl-pads") || acknowledge());
  addEventListener("keydown", onKey, true);
  addEventListener("blur", onBlur);
  function close() {
    removeEventListener("keydown", onKey, true);
    removeEventListener("blur", onBlur);
    alarm?.remove();
    audio?.close();
  }
  return { update, close };
}

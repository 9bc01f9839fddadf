// While a recording runs, a key press is logged or the recording stops, unmistakably.
// Left to the notebook, M would turn the logger's cell into Markdown, and D twice would delete it.
import { beep, banner, hint, keyOf, runKey } from "./panel.js";

const isTyping = ({ target }) => target.isContentEditable || target.matches?.("input, textarea, select");

/** Watch the whole page for the logger in `root`. Returns a function to call on each frame, and the cleanup. */
export function guard(root, recorder, keys, isOnScreen) {
  const refocus = () => root.focus({ preventScroll: true });
  let alarm = null;
  let audio = null;
  let closed = false;
  const sound = () => beep((audio ??= new AudioContext()));

  function acknowledge() {
    recorder.halted = "";
    update();
  }

  /** A letter meant for a logger that is in use, in sight and paused, but has lost the keys. */
  function isStray(event) {
    const inUse = !recorder.setup.scene && (!recorder.live || recorder.clock.used);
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
    recorder.halt("another window came to the front");
    update();
  }

  function update() {
    if (closed && !recorder.halted) {
      listening.abort();
      audio?.close();
    }
    if (!recorder.halted) return alarm?.remove();
    if (alarm?.isConnected) return;
    alarm = banner(`Recording stopped: ${recorder.halted}. Nothing is being logged.`, ["OK", hint("Esc")], acknowledge);
    sound();
  }

  /** The alarm outlives the logger, since the user may be watching the road and still pressing keys. */
  function close() {
    recorder.halt("the logger's cell was run again or closed");
    closed = true;
    update();
  }

  const listening = new AbortController();
  const { signal } = listening;
  // A click in any logger counts, as a new one may have taken this one's place.
  const onPointer = ({ target }) => target.closest?.(".gl-logger") && !target.closest(".gl-pads") && acknowledge();
  addEventListener("pointerdown", onPointer, { capture: true, signal });
  addEventListener("keydown", onKey, { capture: true, signal });
  addEventListener("blur", onBlur, { signal });
  return { update, close };
}

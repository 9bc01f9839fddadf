// What the game and the logger share: making elements, taking keys, and redrawing.

/** An element. Strings among the children become text, never markup. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const box = (className, ...children) => make("div", { className }, ...children);

export const button = (label, onclick, className = "") =>
  make("button", { type: "button", className, onclick }, ...[label].flat());

/** The name of a key, after a button's label. A touch screen does not show it. */
export const hint = (key) => make("span", { className: "gl-key" }, ` (${key})`);

/**
 * Call `action` with the event in which a finger or the mouse landed, for a click is timed only as it lifts.
 * A finger that may be starting to scroll the page counts only once it proves to be a tap.
 */
export function onPress(element, action) {
  let landed = null;
  // Not `onpointerdown`: an action that returns false would cancel the press, and the keys would stay with the notebook.
  element.addEventListener("pointerdown", (event) => {
    const mayScroll = event.pointerType !== "mouse" && getComputedStyle(element).touchAction !== "none";
    landed = mayScroll ? event : null;
    if (!mayScroll && event.button === 0) action(event);
  });
  element.addEventListener("click", (event) => {
    const byKeyboard = event.detail === 0 && !event.pointerType;
    if (byKeyboard || landed) action(byKeyboard ? event : landed);
  });
  return element;
}

export const trigger = (action, className, ...children) => onPress(make("button", { type: "button", className }, ...children), action);

/** A button for a step that cannot be undone. It asks first, with the harmless answer under the finger. */
export function asking(label, question, action) {
  function show(asked) {
    [first.hidden, second.hidden] = [asked, !asked];
    (asked ? keep : first).focus({ preventScroll: true });
  }
  function confirm() {
    show(false);
    action();
  }
  const first = button(label, () => show(true));
  const keep = button("No, keep it", () => show(false));
  const second = Object.assign(box("gl-row", keep, question, button("Yes, erase", confirm)), { hidden: true });
  return Object.assign(box("", first, second), { withdraw: () => second.hidden || show(false) });
}

/** Set text only when it changes, or screen readers repeat it on every frame. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function labeled(element, role, label) {
  element.setAttribute("role", role);
  if (label) element.setAttribute("aria-label", label);
  return element;
}

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The key's name in lower case. On a keyboard with no Latin letters, it is that of the US key in its place. */
export function keyOf({ key = "", code = "" }) {
  if (/^[a-z0-9,. ]$/i.test(key)) return key.toLowerCase();
  const place = /^(?:Key|Digit)(.)$/.exec(code)?.[1] ?? { Comma: ",", Period: "." }[code];
  return (place ?? key).toLowerCase();
}

export function runKey(keys, event) {
  const key = keyOf(event);
  if (!event.repeat || key.startsWith("arrow")) keys[key]?.(event);
}

/** Whether a control inside a panel needs this key for itself. */
function usesKey(control, key) {
  if (control.matches("button")) return key === " " || key === "enter";
  if (control.matches("input[type=text]")) return true;
  // Letters search a drop-down. Only the keys that step the video are taken from it.
  if (control.matches("select")) return !/^(arrowleft|arrowright|,|\.)$/.test(key);
  return control.matches("input") && /^(arrow|page|home|end)/.test(key);
}

/** Scroll no further than it takes to show the element, or at least its top. */
export function reveal(element) {
  element.scrollIntoView({ block: "nearest" });
  if (element.offsetHeight > 0.8 * innerHeight) element.scrollIntoView({ block: "start" });
}

/** Go on to the next cell, as Shift+Enter does, but without running this one again. */
function leave(root) {
  const cell = root.closest(".jp-Cell");
  root.blur();
  cell?.focus({ preventScroll: true });
  cell?.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown", keyCode: 40, bubbles: true, cancelable: true }));
}

/** A focusable panel that runs `keys[key]` and keeps every key but Tab from the notebook. Unless it `isBusy`, Shift+Enter leaves it. */
export function panel(className, label, keys, isBusy) {
  const root = labeled(make("div", { className: `gl-panel ${className}`, tabIndex: 0 }), "application", label);
  root.dataset.lmSuppressShortcuts = "true";
  root.onkeydown = (event) => {
    const key = keyOf(event);
    if (key === "tab") return;
    event.stopPropagation();
    if (event.ctrlKey || event.metaKey || event.altKey || /^f\d+$/.test(key)) return;
    const movingOn = key === "enter" && event.shiftKey;
    if (!movingOn && usesKey(event.target, key)) return;
    event.preventDefault();
    if (event.target.matches("select")) root.focus({ preventScroll: true });
    if (!movingOn) runKey(keys, event);
    else if (!isBusy()) leave(root);
  };
  // Chromium drops the focus the moment a button is hidden, which must not count as leaving the panel.
  root.addEventListener("focusout", (event) => {
    if (!event.target.closest("[hidden]") && !event.target.disabled) return;
    event.stopImmediatePropagation();
    root.focus({ preventScroll: true });
  });
  // After a click the keys belong to the panel. Otherwise Space would press the same button again.
  root.onmousedown = (event) => {
    event.stopPropagation();
    if (event.target.matches("input, select, option")) return;
    event.preventDefault();
    root.focus({ preventScroll: true });
  };
  return root;
}

/**
 * Call `draw` while `root` is on screen: every frame if it returns true, and otherwise only now and then.
 * Call it after each key and click too. Tell `sight` whether it is on screen, whenever that changes.
 * Returns the cleanup.
 */
export function animate(root, draw, sight) {
  let request, timer;
  const cancel = () => (cancelAnimationFrame(request), clearTimeout(timer));
  function redraw() {
    const moving = draw();
    // A button that goes away must not take the keys with it.
    if (root.querySelector(":focus:is([hidden], [hidden] *, :disabled)")) root.focus({ preventScroll: true });
    return moving;
  }
  function frame() {
    if (redraw()) request = requestAnimationFrame(frame);
    else timer = setTimeout(frame, 100);
  }
  // The next press may come before the next frame, and a slider that is out of date would jump back.
  root.addEventListener("keydown", redraw);
  root.addEventListener("click", redraw);
  let intersecting = false;
  const onTabChange = () => sight(intersecting && !document.hidden);
  const watcher = new IntersectionObserver((entries) => {
    cancel();
    intersecting = entries.at(-1).isIntersecting;
    onTabChange();
    if (intersecting) frame();
  });
  watcher.observe(root);
  document.addEventListener("visibilitychange", onTabChange);
  draw();
  return () => {
    cancel();
    watcher.disconnect();
    document.removeEventListener("visibilitychange", onTabChange);
  };
}

/** The time of an animation. It waits for a stalled page, so that no traffic passes unseen. */
export class SceneClock {
  time = 0;
  rate = 1;
  running = false;
  #ticked = 0;

  at(stamp) {
    // A tap is heard as it lifts, so its `stamp` may be older than the last frame.
    const elapsed = Math.min(Math.max((stamp - this.#ticked) / 1000, -0.5), 0.25);
    return Math.max(this.time + (this.running ? elapsed * this.rate : 0), 0);
  }

  tick() {
    const stamp = performance.now();
    this.time = this.at(stamp);
    this.#ticked = stamp;
    return this.time;
  }
}

/** A canvas's context, sharp at its size on screen, in units of which `width` span it. */
export function surface(canvas, width, height) {
  const pixels = Math.round((canvas.clientWidth || width) * devicePixelRatio);
  const rows = Math.round((pixels * height) / width);
  if (canvas.width !== pixels || canvas.height !== rows) Object.assign(canvas, { width: pixels, height: rows });
  const pen = canvas.getContext("2d");
  pen.setTransform(pixels / width, 0, 0, pixels / width, 0, 0);
  return pen;
}

/** A warning on the page itself, so that it shows above dialogs and wherever the notebook has scrolled to. */
export function banner(text, label, onclose) {
  function close() {
    element.remove();
    onclose?.();
  }
  const element = labeled(box("gl-banner", box("", text), button(label, close)), "alert");
  document.body.append(element);
  return element;
}

export function beep(audio) {
  const volume = new GainNode(audio, { gain: 0.05 });
  volume.connect(audio.destination);
  for (const frequency of [400, 500]) {
    const tone = new OscillatorNode(audio, { type: "sawtooth", frequency });
    tone.connect(volume);
    tone.start();
    tone.stop(audio.currentTime + 0.45);
  }
}

/** Save rows as an event log, in the logger's own form. Their labels are our own words, which need no quoting. */
export function downloadLog(name, rows, origin) {
  const width = Math.min(rows[0].length, rows.some((row) => row[4]) ? 5 : 4);
  const line = (cells, last) => [...cells.slice(0, width), ...(origin ? [last] : [])].join(",") + "\r\n";
  const lines = [line(["time_s", "event", "movement", "vehicle", "stream"], "origin"), ...rows.map((row) => line(row, origin))];
  const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

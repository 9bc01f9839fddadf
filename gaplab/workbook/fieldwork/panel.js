// What the game and the logger share: making elements, taking keys, and redrawing.

/** An element. Strings among the children become text, never markup. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const box = (className, ...children) => make("div", { className }, ...children);

export const button = (label, onclick, className = "") =>
  make("button", { type: "button", className, onclick }, label);

/** A button that acts as the finger lands, since a click comes only when it lifts. */
export function trigger(action, className, ...children) {
  const element = make("button", { type: "button", className: `gl-trigger ${className}` }, ...children);
  // Not `onpointerdown`: an action that returns false would cancel the press, and the keys would stay with the notebook.
  element.addEventListener("pointerdown", (event) => event.button === 0 && action(event));
  element.onclick = (event) => event.detail === 0 && !event.pointerType && action(event); // From the keyboard.
  return element;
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
  // Left and right step the video. In a drop-down they would change the event.
  if (control.matches("select")) return key.length > 1 && !/^arrow(left|right)$/.test(key);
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
    const elapsed = Math.min(Math.max(stamp - this.#ticked, 0) / 1000, 0.25);
    return this.time + (this.running ? elapsed * this.rate : 0);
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

/** Save a game's or a drill's rows as an event log. Their labels are our own words, which need no quoting. */
export function downloadLog(name, rows, origin) {
  const headings = ["time_s", "event", "movement", "vehicle", "stream"];
  const used = [...headings.keys()].filter((slot) => slot < 2 || rows.some((row) => row[slot]));
  const line = (cells, last) => [...used.map((slot) => cells[slot]), last].join(",") + "\r\n";
  const lines = [line(headings, "origin"), ...rows.map((row) => line(row, origin))];
  const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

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

/** A focusable panel that runs `keys[key]` and keeps every key but Tab from the notebook. */
export function panel(className, label, keys) {
  const root = labeled(make("div", { className: `gl-panel ${className}`, tabIndex: 0 }), "application", label);
  root.dataset.lmSuppressShortcuts = "true";
  root.onkeydown = (event) => {
    if (event.key === "Tab") return;
    event.stopPropagation();
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    const control = event.target.matches("button") ? [" ", "enter"].includes(key) : event.target !== root && key.startsWith("arrow");
    if (control || /^f\d+$/.test(key)) return;
    event.preventDefault();
    if (!event.repeat || key.startsWith("arrow")) keys[key]?.(event);
  };
  // Chromium drops the focus the moment a button is hidden, which must not count as leaving the panel.
  root.addEventListener("focusout", (event) => {
    if (!event.target.hidden) return;
    event.stopImmediatePropagation();
    root.focus({ preventScroll: true });
  });
  // After a click the keys belong to the panel. Otherwise Space would press the same button again.
  root.onmousedown = (event) => {
    event.stopPropagation();
    if (event.target.matches("input")) return;
    event.preventDefault();
    root.focus({ preventScroll: true });
  };
  return root;
}

/**
 * Call `draw` while `root` is on screen: every frame if it returns true, and otherwise only now and then.
 * Call `hide` when it goes off screen. Returns the cleanup.
 */
export function animate(root, draw, hide) {
  let request, timer;
  const cancel = () => (cancelAnimationFrame(request), clearTimeout(timer));
  const frame = () => {
    if (draw()) request = requestAnimationFrame(frame);
    else timer = setTimeout(frame, 100);
    // A button that goes away must not take the keys with it.
    if (root.querySelector(":focus:is([hidden], :disabled)")) root.focus({ preventScroll: true });
  };
  const watcher = new IntersectionObserver((entries) => {
    cancel();
    if (entries.at(-1).isIntersecting) frame();
    else hide();
  });
  const onTabChange = () => document.hidden && hide();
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

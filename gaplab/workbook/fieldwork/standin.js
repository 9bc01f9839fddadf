// What a widget needs of its model, on a page with no kernel. What is played or logged stays in the browser's storage.
import { Shelf, changed } from "./outbox.js";

const NO_STORAGE = "This browser's storage is full or turned off. Pause and download the log before you leave.";

export function mount(makeWidget, state, el, key) {
  const shelf = new Shelf(key);
  const listeners = new Map();
  const model = {
    get: (name) => shelf.get(name) ?? state[name],
    set(name, value) {
      state[name] = value;
      shelf.set(name, value);
    },
    save_changes() {},
    on: (name, listener) => listeners.set(name, listener),
    off: (name) => listeners.delete(name),
    send({ changes }) {
      const rows = shelf.get("rows") ?? state._saved.rows;
      const after = changed(rows, changes);
      if (changes.length) shelf.set("rows", after);
      state._saved = shelf.works ? { rows: after, done: changes.map(({ id }) => id) } : { rows, done: [], problem: NO_STORAGE };
      listeners.get("change:_saved")();
    },
  };
  const { initialize, render } = makeWidget();
  initialize?.({ model });
  render({ model, el });
}

// What a widget needs of its model, on a page with no kernel. The log lives in the page alone.
import { changed } from "./outbox.js";

export function mount(makeWidget, state, el) {
  const listeners = new Map();
  const model = {
    get: (name) => state[name],
    set: (name, value) => (state[name] = value),
    save_changes() {},
    on: (name, listener) => listeners.set(name, listener),
    off: (name) => listeners.delete(name),
    send({ changes }) {
      state._saved = { rows: changed(state._saved.rows, changes), done: changes.map(({ id }) => id), problem: "" };
      listeners.get("change:_saved")();
    },
  };
  const { initialize, render } = makeWidget();
  initialize?.({ model });
  render({ model, el });
}

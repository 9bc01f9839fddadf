// Changes to the log stay here, and in the browser's storage, until the kernel says they are saved.
import { inOrder } from "./rules.js";

const RETRY_MS = 4000;

/** Browser storage for one log. With no key, or with storage turned off, it keeps nothing. */
export class Shelf {
  constructor(key) {
    this.prefix = `gaplab:${key}:`;
    this.works = Boolean(key);
  }

  #attempt(action) {
    try {
      return this.works ? action() : null;
    } catch {
      this.works = false;
      return null;
    }
  }

  get(name) {
    return this.#attempt(() => JSON.parse(localStorage.getItem(this.prefix + name)));
  }

  set(name, value) {
    this.#attempt(() => localStorage.setItem(this.prefix + name, JSON.stringify(value)));
  }

  remove(name) {
    this.#attempt(() => localStorage.removeItem(this.prefix + name));
  }

  #names(start) {
    const keys = this.#attempt(() => Object.keys(localStorage)) ?? [];
    return keys.filter((key) => key.startsWith(this.prefix + start)).map((key) => key.slice(this.prefix.length));
  }

  /** The values whose names begin with `start`, in order of name. */
  all(start) {
    return this.#names(start).sort().map((name) => this.get(name)).filter(Boolean);
  }

  clear() {
    for (const name of this.#names("")) this.remove(name);
  }
}

/** A row is [time_s, event, movement, vehicle, stream]. Older ones in storage have no stream. */
export const sameRow = (one, other) => one[0] === other[0] && [1, 2, 3, 4].every((index) => (one[index] ?? "") === (other[index] ?? ""));

/** The rows after these changes, as storage.py will make them. `row` is added (in place of `was`) or deleted. */
export function changed(rows, changes) {
  let result = rows;
  for (const { add, row, was } of changes) {
    result = result.filter((other) => !sameRow(other, row) && !(was && sameRow(other, was)));
    if (add) result.push(row);
  }
  return result;
}

export class Outbox {
  #serial = 0;
  #author = Math.random().toString(36).slice(2);
  /** What this tab did, latest last, for Undo. It is forgotten when another tab changes the log. */
  history = [];

  /** `rows` is the log as it will be once everything is saved. `lost` are saved rows that have gone from the file. */
  constructor(model, onRecovered) {
    Object.assign(this, { model, onRecovered });
    this.shelf = new Shelf(model.get("_setup").key);
    this.pending = this.shelf.all("change:");
    this.leftOver = this.pending.map(({ id }) => id);
    model.on("change:_saved", this.#hear);
    addEventListener("storage", this.#overhear);
    this.timer = setInterval(() => this.pending.length && this.send(), RETRY_MS);
    this.#hear();
    this.send();
  }

  change(changes) {
    for (const change of changes) {
      const id = `change:${Date.now()}:${String(this.#serial++).padStart(6, "0")}:${this.#author}`;
      const entry = { ...change, id, made: Date.now() };
      this.pending.push(entry);
      this.shelf.set(id, entry);
    }
    this.#settle();
    this.send();
  }

  /** Even with nothing to save, this tells the kernel so, and brings the file's latest rows. */
  send = () => {
    // A later run of the cell may have saved these. Sent again, they could bring back a deleted event.
    if (this.shelf.works) this.pending = this.pending.filter(({ id }) => this.shelf.get(id));
    try {
      this.model.send({ changes: this.pending });
    } catch {
      // The kernel is gone. The changes wait for the next try, or for the next kernel.
    }
  };

  #hear = () => {
    const { done, problem } = this.model.get("_saved");
    if (done.some((id) => !id.endsWith(this.#author) && !this.pending.some((change) => change.id === id))) this.history = [];
    for (const id of done) this.shelf.remove(id);
    this.pending = this.pending.filter(({ id }) => !done.includes(id));
    this.problem = problem;
    if (this.leftOver.some((id) => done.includes(id))) this.onRecovered(this.leftOver.splice(0).length);
    this.#settle();
  };

  /** Another tab has changed this log, or has had its change saved. */
  #overhear = ({ key, newValue }) => {
    if (!key?.startsWith(`${this.shelf.prefix}change:`)) return;
    if (newValue) this.history = [];
    else this.send();
  };

  #settle() {
    const saved = this.model.get("_saved");
    this.lost = inOrder(saved.lost ?? []).filter((row) => !this.pending.some((change) => sameRow(change.row, row)));
    const rows = inOrder(changed(saved.rows, this.pending));
    // A reply that brings nothing new must not reset a list or a box that the user is in.
    const same = this.rows?.length === rows.length && rows.every((row, place) => sameRow(row, this.rows[place]));
    if (!same) this.rows = rows;
  }

  close() {
    clearInterval(this.timer);
    removeEventListener("storage", this.#overhear);
    this.model.off("change:_saved", this.#hear);
  }
}

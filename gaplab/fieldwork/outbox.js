// Changes to the log stay here, and in the browser's storage, until the kernel says they are saved.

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

  /** The values whose names begin with `start`, in order of name. */
  all(start) {
    const keys = this.#attempt(() => Object.keys(localStorage)) ?? [];
    const wanted = keys.filter((key) => key.startsWith(this.prefix + start)).sort();
    return wanted.map((key) => this.get(key.slice(this.prefix.length))).filter(Boolean);
  }
}

export const sameRow = (one, other) => one.every((value, index) => value === other[index]);

export class Outbox {
  #serial = 0;
  #view = Math.random().toString(36).slice(2);

  /** `rows` are [time_s, event, movement, vehicle], as the log will be once everything is saved. */
  constructor(model, shelf, onchange) {
    Object.assign(this, { model, shelf, onchange, pending: shelf.all("change:") });
    model.on("change:_saved", this.settle);
    this.timer = setInterval(() => this.send(), RETRY_MS);
    this.settle();
    this.send();
  }

  change(add, rows) {
    for (const row of rows) {
      const id = `change:${Date.now()}:${String(this.#serial++).padStart(6, "0")}:${this.#view}`;
      this.pending.push({ id, add, row, made: Date.now() });
      this.shelf.set(id, this.pending.at(-1));
    }
    this.settle();
    this.send();
  }

  send() {
    try {
      if (this.pending.length) this.model.send({ changes: this.pending });
    } catch {
      // The kernel is gone. The changes wait for the next try, or for the next kernel.
    }
  }

  settle = () => {
    const { rows, done, problem } = this.model.get("_saved");
    for (const id of done) this.shelf.remove(id);
    this.pending = this.pending.filter(({ id }) => !done.includes(id));
    this.problem = problem;
    this.rows = [...rows];
    for (const { add, row } of this.pending) {
      const place = this.rows.findLastIndex((other) => sameRow(row, other));
      if (add && place < 0) this.rows.push(row);
      if (!add && place >= 0) this.rows.splice(place, 1);
    }
    this.onchange(this.rows);
  };

  close() {
    clearInterval(this.timer);
    this.model.off("change:_saved", this.settle);
  }
}

// A log as drivers and their decisions, by the same rules as `from_events`. A test holds the two together.

const ORDER = ["major", "queue", "arrive", "depart", "end"];

export const toMillisecond = (seconds) => Math.round(seconds * 1000) / 1000;

export const inOrder = (rows) => [...rows].sort((a, b) => a[0] - b[0] || ORDER.indexOf(a[1]) - ORDER.indexOf(b[1]));

/**
 * Major vehicles, and drivers paired first in, first out. A driver's `rows` are their events, and `meets`
 * are the passage times of the streams that they yield to.
 */
export function summarize(rows, { streams = [], yields_to: yieldsTo } = {}) {
  const sorted = inOrder(rows);
  const majors = sorted.filter((row) => row[1] === "major").map((row) => ({ time: row[0], stream: row[4]?.toLowerCase() }));
  const drivers = [];
  const served = { arrive: 0, depart: 0 };
  for (const row of sorted.filter((row) => row[1] !== "major" && row[1] !== "end")) {
    const [time, event, movement] = row;
    const place = event === "queue" ? drivers.length : served[event]++;
    const driver = (drivers[place] ??= { rows: [] });
    driver[event] = time;
    driver.movement ||= movement;
    driver.rows.push(row);
  }

  // A vehicle with no stream, from before streams were logged, is in everyone's way.
  const timesOf = (names) => {
    const wanted = names.map((name) => name.toLowerCase());
    const met = majors.filter(({ stream }) => !stream || wanted.includes(stream));
    return [...new Set(met.map(({ time }) => time))];
  };
  const conflicts = new Map(Object.entries(yieldsTo ?? {}).map(([movement, names]) => [movement, timesOf(names)]));
  const merged = timesOf(streams);
  const lastOfEach = streams.map((stream) => timesOf([stream]).at(-1));
  for (const driver of drivers) {
    const known = conflicts.get(driver.movement);
    driver.meets = known ?? merged;
    // A driver is finished once their gap is closed. If their streams are unknown, that takes a vehicle of each.
    const closing = known || !streams.length ? [driver.meets.at(-1)] : lastOfEach;
    driver.finished = closing.every((time) => driver.depart < time);
  }
  return {
    rows: sorted,
    majors,
    drivers,
    unfinished: drivers.filter((driver) => !driver.finished),
    last: sorted.at(-1)?.[0] ?? null,
    lastUnnamed: majors.findLast(({ stream }) => !stream)?.time ?? -1,
    ends: sorted.filter((row) => row[1] === "end"),
    arrived: served.arrive,
    departed: served.depart,
  };
}

/** A driver's lag and gaps as {start, end, accepted}. An accepted one that nothing has closed runs to `now`. */
export function decisionsOf({ arrive, depart, meets }, now) {
  if (arrive === undefined) return [];
  const decisions = [];
  let start = arrive;
  for (const passage of meets.filter((time) => time > arrive)) {
    const accepted = passage > depart;
    decisions.push({ start, end: passage, accepted });
    if (accepted) return decisions;
    start = passage;
  }
  if (depart !== undefined) decisions.push({ start, end: Math.max(now, depart), accepted: true });
  return decisions;
}

/** The first sign, later than `after`, of a missed key: {missed, time, row}, where `row` is the event to look at. */
export function firstSlip({ drivers }, after) {
  const rowOf = (driver, event) => driver.rows.find((row) => row[1] === event);
  for (const [place, driver] of drivers.entries()) {
    if (driver.depart > after && !(driver.arrive <= driver.depart)) {
      return { missed: "arrive", time: driver.depart, row: rowOf(driver, "depart") };
    }
    const ahead = drivers[place - 1];
    if (ahead && driver.arrive > after && !(ahead.depart <= driver.arrive)) {
      return { missed: "depart", time: driver.arrive, row: rowOf(ahead, "arrive") };
    }
  }
  return null;
}

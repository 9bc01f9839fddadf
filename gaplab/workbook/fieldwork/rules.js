// A log as drivers and their decisions, by the same rules as `from_events` and `raff`. A test holds them together.

const ORDER = ["major", "queue", "arrive", "depart", "break", "end"];
// Nobody crosses ahead of a vehicle that is this close: they have moved off early, to follow it.
export const EARLY_S = 1;
// A silence is unwatched time if it is this long, and this many times the longer pauses around it.
const [SHORTEST_SILENCE_S, TIMES_USUAL] = [180, 15];

export const toMillisecond = (seconds) => Math.round(seconds * 1000) / 1000;

export const inOrder = (rows) => [...rows].sort((a, b) => a[0] - b[0] || ORDER.indexOf(a[1]) - ORDER.indexOf(b[1]));

/** Whether watching stops at this row. */
export const isStop = (row) => row[1] === "break" || row[1] === "end";

/** The place of the first of these rising times that is later than `time`. */
function firstAfter(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

function followsSilence(rows, place) {
  const pause = rows[place][0] - rows[place - 1][0];
  if (pause <= SHORTEST_SILENCE_S) return false;
  const near = rows.slice(Math.max(place - 51, 0), place + 51);
  const pauses = near.slice(1).map(([time], before) => time - near[before][0]).sort((a, b) => a - b);
  const usual = pauses[Math.floor(0.9 * (pauses.length - 1))];
  return usual > 0 && pause > TIMES_USUAL * usual;
}

/**
 * The drivers of one watched period, paired first in, first out. A driver's `rows` are their events, `meets`
 * are the passage times of the streams that they yield to, and `until` is when watching stopped, if it has.
 */
function driversIn(rows, afterBreak, isLatest, { streams = [], yields_to: yieldsTo }) {
  const until = isLatest ? rows.find(isStop)?.[0] : rows.at(-1)[0];
  const drivers = [];
  const served = { arrive: 0, depart: 0 };
  for (const row of rows.filter((row) => row[1] !== "major" && !isStop(row))) {
    const [time, event, movement] = row;
    // This driver came to the line while nobody was watching.
    if (event === "depart" && afterBreak && !served.arrive) continue;
    const place = event === "queue" ? drivers.length : served[event]++;
    const driver = (drivers[place] ??= { rows: [], until, ahead: drivers[place - 1] });
    driver[event] = time;
    driver.movement ||= movement;
    driver.rows.push(row);
  }

  // A vehicle with no stream, from before streams were logged, is in everyone's way.
  const timesOf = (names) => {
    const wanted = names.map((name) => name.toLowerCase());
    const met = rows.filter((row) => row[1] === "major" && (!row[4] || wanted.includes(row[4].toLowerCase())));
    return [...new Set(met.map(([time]) => time))];
  };
  const conflicts = new Map(Object.entries(yieldsTo ?? {}).map(([movement, names]) => [movement, timesOf(names)]));
  const merged = timesOf(streams);
  for (const driver of drivers) driver.meets = conflicts.get(driver.movement) ?? merged;
  return drivers;
}

/** A log's rows in order, the periods that were watched, and the drivers. No wait or interval spans a break or a long silence. */
export function summarize(rows, setup = {}) {
  const sorted = inOrder(rows);
  const periods = [];
  sorted.forEach((row, place) => {
    if (!place || isStop(sorted[place - 1]) || followsSilence(sorted, place)) periods.push([]);
    periods.at(-1).push(row);
  });
  const drivers = periods.flatMap((period, place) => driversIn(period, place > 0, period === periods.at(-1), setup));
  const majors = sorted.filter((row) => row[1] === "major").map((row) => ({ time: row[0], stream: row[4] }));
  return {
    rows: sorted,
    majors,
    drivers,
    watched: periods.map((period) => [period[0][0], period.at(-1)[0]]),
    stops: sorted.filter(isStop),
    last: sorted.at(-1)?.[0] ?? null,
    lastUnnamed: majors.findLast(({ stream }) => !stream)?.time ?? -1,
    departed: drivers.filter(({ depart }) => depart !== undefined).length,
    waiting: drivers.filter(({ arrive, depart, until }) => arrive !== undefined && (depart ?? until) === undefined).length,
  };
}

/** A driver's lag and gaps as {start, end, accepted}. An accepted one that nothing closed is `open`, and runs to the break or to `now`. */
export function decisionsOf({ arrive, depart, meets, until }, now) {
  if (arrive === undefined) return [];
  let taken = depart === undefined ? meets.length : firstAfter(meets, depart);
  while (toMillisecond(meets[taken] - depart) < EARLY_S) taken += 1;
  const edges = [arrive, ...meets.slice(firstAfter(meets, arrive), taken)];
  const decisions = edges.slice(1).map((end, place) => ({ start: edges[place], end, accepted: false }));
  if (depart === undefined) return decisions;
  const end = meets[taken] ?? until ?? Math.max(now, depart);
  return [...decisions, { start: edges.at(-1), end, accepted: true, open: taken === meets.length }];
}

/** Raff's value by counts, or null while there is none. */
export function raffOf(decisions) {
  const rejections = decisions.filter(({ accepted }) => !accepted).length;
  const sizes = decisions.filter(({ open }) => !open).map(({ start, end }) => toMillisecond(end - start));
  sizes.sort((a, b) => a - b);
  // The two counts meet just after as many of the pooled sizes as there are rejections.
  return rejections && rejections < sizes.length ? (sizes[rejections - 1] + sizes[rejections]) / 2 : null;
}

/** The first sign, later than `after`, of a missed key: {missed, time, row}, where `row` is the event to look at. */
export function firstSlip({ drivers }, after) {
  const rowOf = (driver, event) => driver.rows.find((row) => row[1] === event);
  for (const driver of drivers) {
    if (driver.depart > after && !(driver.arrive <= driver.depart)) {
      return { missed: "arrive", time: driver.depart, row: rowOf(driver, "depart") };
    }
    if (driver.ahead && driver.arrive > after && !(driver.ahead.depart <= driver.arrive)) {
      return { missed: "depart", time: driver.arrive, row: rowOf(driver.ahead, "arrive") };
    }
  }
  return null;
}

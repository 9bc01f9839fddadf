// The drill's score. Python's `score()` hands on what is worked out here.
import { decisionsOf, summarize, toMillisecond } from "./rules.js";

const TOLERANCE_S = 1;

function trueRows({ majors, far, minors }) {
  return [
    ...majors.map((time) => [time, "major", "", "", far ? "near" : ""]),
    ...(far ?? []).map((time) => [time, "major", "", "", "far"]),
    ...minors.map((car) => [car.arrive, "arrive", "", "", ""]),
    ...minors.map((car) => [car.depart, "depart", car.movement ?? "", "", ""]),
  ];
}

/** Pair things of one kind one to one, the closest first. Returns how far apart each pair is. */
function matches(truth, mine) {
  const pairs = [];
  for (const one of truth) {
    for (const other of mine.filter(({ kind }) => kind === one.kind)) {
      const apart = toMillisecond(Math.max(...one.times.map((time, index) => Math.abs(time - other.times[index]))));
      if (apart <= TOLERANCE_S) pairs.push({ one, other, apart });
    }
  }
  const used = new Set();
  const errors = [];
  for (const { one, other, apart } of pairs.sort((a, b) => a.apart - b.apart)) {
    if (used.has(one) || used.has(other)) continue;
    used.add(one).add(other);
    errors.push(apart);
  }
  return errors;
}

const marks = (log) => log.rows.map(([time, ...words]) => ({ kind: words.join(" "), times: [time] }));

function spans(log, setup) {
  // On a two-way road, nobody knows what a driver was watching until they have turned.
  const known = log.drivers.filter((driver) => !setup.yields_to || !log.departed || driver.movement);
  const decisions = known.flatMap((driver) => decisionsOf(driver, log.last));
  return decisions.map(({ start, end, accepted }) => ({ kind: accepted, times: [start, end] }));
}

/** Why the log gives no decisions, if it does not. */
function fault(log, setup) {
  const departed = log.drivers.filter((driver) => driver.depart !== undefined);
  if (departed.some((driver) => !(driver.arrive <= driver.depart))) return "A departure has no arrival before it.";
  if (setup.yields_to && departed.some((driver) => !driver.movement)) return "A departure has no movement: press 1 or 2 before D.";
  return "";
}

/** The fields of Python's Score. Those that have no value yet are left out. */
export function scoreOf(rows, setup) {
  const truth = summarize(trueRows(setup.scene), setup);
  const mine = summarize(rows.filter((row) => ["major", "arrive", "depart"].includes(row[1])), setup);
  if (!mine.rows.length) return {};
  const errors = matches(marks(truth), marks(mine));
  const found = errors.length;
  const [missed, extra] = [truth.rows.length - found, mine.rows.length - found];
  const mean = errors.reduce((sum, error) => sum + error, 0) / found;
  const note = fault(mine, setup);
  const trueSpans = spans(truth, setup);
  const right = note ? 0 : matches(trueSpans, spans(mine, setup)).length;
  const sentence = [
    `You found ${found} of ${found + missed} simulated events within ${TOLERANCE_S} s (${missed} missed, ${extra} extra).`,
    found && `Your timing was off by ${mean.toFixed(2)} s on average.`,
    `Decisions right: ${right} of ${trueSpans.length}.`,
    note,
  ].filter(Boolean).join(" ");
  const timing = found ? { timing_error_s: mean } : {};
  return { found, missed, extra, ...timing, decisions_right: right, decisions: trueSpans.length, note, sentence };
}

// The player's own brackets: for each car, from the longest interval rejected to the one accepted.
import { box, labeled, make, plural } from "./panel.js";
import { decisionsOf, summarize, toMillisecond } from "./rules.js";

const seconds = (size) => `${size.toFixed(1)} s`;

export function bracketsOf(rows) {
  const log = summarize(rows);
  return log.drivers.map((driver) => {
    const sizes = decisionsOf(driver, log.last).map(({ start, end }) => toMillisecond(end - start));
    return { accepted: sizes.pop(), rejected: Math.max(0, ...sizes) };
  });
}

/** What the brackets say of the player's critical gap: a heading, a sentence, and the value if one fits them all. */
export function critical(brackets) {
  const low = Math.max(...brackets.map(({ rejected }) => rejected));
  const high = Math.min(...brackets.map(({ accepted }) => accepted));
  if (low === 0) {
    return { heading: `You needed ${seconds(high)} or less`, text: "You took every first chance, so nothing shows how much less." };
  }
  if (low >= high) {
    const text = `You let ${seconds(low)} go by, yet you took ${seconds(high)}. Real drivers waver too, which is why a critical gap is estimated from many choices.`;
    return { heading: "No one value fits all your choices", text };
  }
  const value = (low + high) / 2;
  const text = `You let ${seconds(low)} go by and took ${seconds(high)}. Any critical gap between the two explains your ${plural(brackets.length, "turn")}.`;
  return { heading: `You needed about ${seconds(value)}`, text, value };
}

/** A line for each car. It is made of elements, so that its text stays readable on a phone. */
export function bracketChart(brackets) {
  const { heading, text, value } = critical(brackets);
  const widest = Math.max(...brackets.flatMap(({ rejected, accepted }) => [rejected, accepted]));
  const percent = (size) => `${(100 * size) / widest}%`;
  function placed(className, size, symbol = "") {
    const mark = box(className, symbol);
    mark.style.left = percent(size);
    return mark;
  }
  const lines = brackets.map(({ rejected, accepted }, index) => {
    const span = placed(rejected < accepted ? "gl-span" : "gl-span gl-backward", Math.min(rejected, accepted));
    span.style.width = percent(Math.abs(accepted - rejected));
    const track = box("gl-track", span, placed("gl-mark gl-took", accepted, "●"));
    if (rejected) track.append(placed("gl-mark gl-left", rejected, "×"));
    if (value) track.append(placed("gl-value", value));
    track.ariaHidden = true;
    const cells = [index + 1, rejected ? seconds(rejected) : "none", seconds(accepted), track];
    return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
  });
  const titles = ["Car", "× longest let go", "● taken", "Your critical gap lies between"];
  const table = make("table", {}, make("tr", {}, ...titles.map((title) => make("th", {}, title))), ...lines);
  return [labeled(box("", box("gl-heading", heading), box("gl-text", text)), "status"), table];
}

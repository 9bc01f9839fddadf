// The feedback of gl.check, from the same data. A test holds the two to the same words.

const ROUNDING = 1e-6;
const FUNCTIONS = new Map([["exp", Math.exp], ["log", Math.log], ["ln", Math.log], ["log10", Math.log10], ["sqrt", Math.sqrt]]);

function judge(exercise, text) {
  const options = Object.keys(exercise.replies ?? {});
  const listed = options.map((option) => `"${option}"`).join(", ");
  if (!exercise.replies) return judgeNumbers(exercise, text);
  const plain = (word) => word.replace(/^[ .]+|[ .]+$| /g, "").toLowerCase();
  const chosen = options.find((option) => plain(option) === plain(text));
  if (chosen === undefined) return { correct: false, message: `Choose one of: ${listed}.` };
  return { correct: chosen === exercise.answer, message: exercise.replies[chosen] };
}

function judgeNumbers({ answer, tolerance, right, hint, mistakes }, text) {
  const wrong = (message) => ({ correct: false, message });
  const howMany = (values) => (values.length === 1 ? "one number" : `a list of ${values.length} numbers`);
  const expected = [answer].flat();
  let given;
  try {
    given = calculate(text);
  } catch {
    return wrong(`Give ${howMany(expected)}, with a decimal point and no unit.`);
  }
  if (expected.length === 1 && given.length === 2 && !text.includes("[")) {
    return wrong("Python reads a comma as two numbers. Give one number, with a decimal point.");
  }
  const within = (values, below, above) =>
    values.length === given.length &&
    values.every((value, place) => value - below - ROUNDING <= given[place] && given[place] <= value + above + ROUNDING);

  const margins = (Array.isArray(tolerance) ? tolerance : [tolerance, tolerance]).map((margin) => margin ?? Infinity);
  if (within(expected, ...margins)) return { correct: true, message: right };
  const reach = Math.max(...margins.filter(Number.isFinite));
  for (const [message, mistake] of Object.entries(mistakes)) {
    if (within([mistake].flat(), reach, reach)) return wrong(message);
  }
  if (given.length !== expected.length) return wrong(`Give ${howMany(expected)}; you gave ${howMany(given)}. ${hint}`);
  return wrong(hint);
}

// The numbers in a text such as "[3600 / 600, exp(-2)]". It is read as arithmetic, and never run as code.
function calculate(text) {
  const typed = text.toLowerCase().replaceAll("−", "-").replaceAll("×", "*").replaceAll("^", "**");
  const tokens = typed.replace(/\b(np|math)\./g, "").match(/(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|\*\*|\w+|\S/g);
  const take = (token) => tokens[0] === token && tokens.shift();
  function need(token) {
    if (!take(token)) throw new SyntaxError(`Expected ${token}`);
  }

  function sum() {
    let value = product();
    for (;;) {
      if (take("+")) value += product();
      else if (take("-")) value -= product();
      else return value;
    }
  }
  function product() {
    let value = signed();
    for (;;) {
      if (take("*")) value *= signed();
      else if (take("/")) value /= signed();
      else return value;
    }
  }
  function signed() {
    if (take("-")) return -signed();
    if (take("+")) return signed();
    const base = atom();
    return take("**") ? base ** signed() : base;
  }
  function atom() {
    if (/^\.?\d/.test(tokens[0])) return Number(tokens.shift());
    const apply = FUNCTIONS.has(tokens[0]) ? FUNCTIONS.get(tokens.shift()) : Number;
    need("(");
    const value = sum();
    need(")");
    return apply(value);
  }

  const pair = /^\s*\([^()]*,[^()]*\)\s*$/.test(typed);
  const closing = pair ? take("(") && ")" : take("[") && "]";
  const values = [sum()];
  while (take(",")) values.push(sum());
  if (closing) need(closing);
  if (tokens.length) throw new SyntaxError(`Unexpected ${tokens[0]}`);
  return values;
}

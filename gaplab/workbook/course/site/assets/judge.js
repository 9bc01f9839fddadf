// The feedback of gl.check, from the same data. A test holds the two to the same words.

const ROUNDING = 1e-6;
const FUNCTIONS = new Map([["exp", Math.exp], ["ln", Math.log], ["log10", Math.log10], ["sqrt", Math.sqrt]]);
const CONSTANTS = new Map([["e", Math.E], ["pi", Math.PI]]);
// What Python, calculators and phone keyboards write, and what it means here.
const SPELLINGS = [
  [/\b(np|math)\.log\b/g, "ln"], [/\b(np|math)\./g, ""], [/^\s*=|=\s*$/g, ""], [/\*\*/g, "^"],
  [/[−–—]/g, "-"], [/[×·⋅∗]|x(?!p)/g, "*"], [/[÷∕⁄]/g, "/"], [/√/g, "sqrt"], [/π/g, "pi"],
];
const TOKEN = /(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|exp|ln|log10|sqrt|pi|\S/g;

function judge(exercise, text) {
  const options = Object.keys(exercise.replies ?? {});
  const listed = options.map((option) => `"${option}"`).join(", ");
  if (!exercise.replies) return judgeNumbers(exercise, meant(text, exercise));
  const plain = (word) => word.replace(/^[ .]+|[ .]+$| /g, "").toLowerCase();
  const chosen = options.find((option) => plain(option) === plain(text));
  if (chosen === undefined) return { correct: false, message: `Choose one of: ${listed}.` };
  return { correct: chosen === exercise.answer, message: exercise.replies[chosen] };
}

// A unit does no harm. A comma between digits may part a list, mark thousands or be a decimal point.
function meant(text, exercise) {
  const bare = text.replace(/(?<=[\d)])\s*(%|(s|secs?|seconds|m|ft|veh\/h|vph)\b)/gi, "");
  const readings = [bare, bare.replace(/(?<=[1-9]\d{0,2}),(?=\d{3}(?!\d))/g, ""), bare.replace(/(?<=\d),(?=\d)/g, ".")];
  const lists = readings.map((reading) => reading.replace(/;/g, ",").replace(/(?<=\d) +(?=\d)/g, ", "));
  const wanted = [exercise.answer].flat().length;
  const fitting = (wanted > 1 ? lists : readings).filter((reading) => {
    try {
      const given = calculate(reading);
      return given.length === wanted && given.every(Number.isFinite);
    } catch {
      return false;
    }
  });
  return fitting.find((reading) => judgeNumbers(exercise, reading).correct) ?? fitting[0] ?? text;
}

function judgeNumbers({ answer, tolerance, right, hint, mistakes }, text) {
  const wrong = (message) => ({ correct: false, message });
  const howMany = (values) => (values.length === 1 ? "one number" : `a list of ${values.length} numbers`);
  const expected = [answer].flat();
  let given;
  try {
    given = calculate(text);
  } catch {
    return wrong(whyUnreadable(text, expected.length > 1) ?? `Give ${howMany(expected)}, with a decimal point and no unit.`);
  }
  if (!given.every(Number.isFinite)) return wrong("That has no value. Look for a comma, a division by zero or a wrong sign.");
  if (expected.length === 1 && given.length === 2 && !text.includes("[")) {
    return wrong("A comma separates two numbers. Give one, as in 6.5 or 1200.");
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

function whyUnreadable(text, wantsList) {
  const typed = respelled(text);
  if (/log(?!10)/.test(typed)) return "Which logarithm? Write ln for the natural one, or log10 for base 10.";
  if (typed.split("(").length !== typed.split(")").length) return "The parentheses do not pair up.";
  const called = typed.match(/[a-z][\w.]*(?=\()/g) ?? [];
  if (called.some((name) => !FUNCTIONS.has(name))) return "This box knows only the functions exp, ln, log10 and sqrt.";
  if (wantsList && /\d(\s|;|and)+\.?\d/.test(typed)) return "Put a comma between the numbers.";
}

function respelled(text) {
  // NFKC makes raised, lowered and full-width characters plain, so raised ones are marked as a power first.
  const plain = text.replace(/[⁻⁰¹²³⁴-⁹]+/g, "^($&)").replace(/[¼½¾]/g, " $&").normalize("NFKC").toLowerCase();
  return SPELLINGS.reduce((typed, [written, meant]) => typed.replace(written, meant), plain);
}

// The numbers in a text such as "[3600 ÷ 600, 900e^-2]". It is read as arithmetic, and never run as code.
function calculate(text) {
  const tokens = respelled(text).match(TOKEN);
  const take = (token) => tokens[0] === token && tokens.shift();
  function need(token) {
    if (!take(token)) throw new SyntaxError(`Expected ${token}`);
  }

  function sum() {
    let value = product();
    for (;;) {
      if (take("+")) value = Number(value) + Number(product());
      else if (take("-")) value -= product();
      else return value;
    }
  }
  function product() {
    let value = signed();
    for (;;) {
      if (take("/")) value /= signed();
      else if (take("*") || /^[a-z([]/.test(tokens[0] ?? "")) value *= signed(); // As in 2(3 + 4) and 900e^-2.
      else return value;
    }
  }
  function signed() {
    if (take("-")) return -signed();
    if (take("+")) return signed();
    const base = atom();
    return take("^") ? base ** signed() : base;
  }
  function atom() {
    if (/^\.?\d/.test(tokens[0])) return Number(tokens.shift());
    if (CONSTANTS.has(tokens[0])) return CONSTANTS.get(tokens.shift());
    if (FUNCTIONS.has(tokens[0])) return FUNCTIONS.get(tokens.shift())(atom());
    const square = take("[");
    if (!square) need("(");
    const values = list();
    need(square ? "]" : ")");
    return values.length === 1 ? values[0] : values;
  }
  function list() {
    const values = [sum()];
    while (take(",")) values.push(sum());
    return values.flat();
  }

  const values = list();
  if (tokens.length) throw new SyntaxError(`Unexpected ${tokens[0]}`);
  return values;
}

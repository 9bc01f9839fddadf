// Questions, switches and progress. All of it stays in this browser.

const STORE = "gaplab-site";
let memory = { answers: {} };

// A browser may refuse storage. Then answers last until the page is closed.
function recall() {
  try {
    memory = { answers: {}, ...JSON.parse(localStorage.getItem(STORE)) };
  } catch {}
  return memory;
}

function remember(change) {
  change(recall());
  try {
    localStorage.setItem(STORE, JSON.stringify(memory));
  } catch {}
  showProgress();
}

function showProgress() {
  const { answers } = recall();
  for (const label of document.querySelectorAll("[data-progress]")) {
    const names = JSON.parse(label.dataset.progress);
    const done = names.filter((name) => answers[name]?.correct).length;
    label.textContent = names.length ? `Core questions: ${done} of ${names.length} done` : "";
  }
}

// Shows the feedback on what the box holds, and returns whether that is right.
function answer(form) {
  const { correct, message } = judge(JSON.parse(form.dataset.exercise), form.elements.answer.value);
  const verdict = Object.assign(document.createElement("b"), { textContent: correct ? "Right." : "Not yet." });
  form.querySelector("[role=status]").replaceChildren(verdict, ` ${message}`);
  form.dataset.correct = correct;
  return correct;
}

function clearFeedback(form) {
  form.querySelector("[role=status]").replaceChildren();
  delete form.dataset.correct;
}

// Trying another answer does not undo a right one.
function record(name, text, correct) {
  remember(({ answers }) => {
    if (correct || !answers[name]?.correct) answers[name] = { text, correct };
  });
}

for (const form of document.querySelectorAll(".question")) {
  const { name } = form.dataset; // A practice problem has none, and is not remembered.
  const box = form.elements.answer;
  box.value = recall().answers[name]?.text ?? "";
  if (box.value) answer(form);
  box.addEventListener("input", () => clearFeedback(form));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const correct = answer(form);
    if (name) record(name, box.value, correct);
  });
}

for (const prediction of document.querySelectorAll(".prediction")) {
  const { name } = prediction.dataset;
  const exercise = JSON.parse(prediction.dataset.exercise);
  const plain = (words) => words.trim().toLowerCase();
  for (const summary of prediction.querySelectorAll("summary")) {
    const text = summary.textContent;
    summary.parentElement.dataset.correct = plain(text) === plain(exercise.answer);
    summary.parentElement.open = recall().answers[name]?.text === text;
    // A wrong guess costs nothing, so any choice makes a prediction done. The first is the one to keep.
    summary.addEventListener("click", () => remember(({ answers }) => (answers[name] ??= { text, correct: true })));
  }
}

function setFolds(selector, open) {
  for (const fold of document.querySelectorAll(selector)) fold.open = open;
}

const python = document.getElementById("python");
if (python) {
  python.checked = recall().python ?? python.checked;
  setFolds(".code", python.checked);
  python.addEventListener("change", () => {
    setFolds(".code", python.checked);
    remember((stored) => (stored.python = python.checked));
  });
}
document.getElementById("unfold")?.addEventListener("change", ({ target }) => {
  setFolds("main details:not(.code)", target.checked);
});
document.getElementById("forget")?.addEventListener("click", () => {
  if (confirm("Forget all your answers in this browser?")) remember((stored) => (stored.answers = {}));
});
for (const still of document.querySelectorAll(".output img")) {
  still.addEventListener("click", () => still.classList.toggle("enlarged"));
}
addEventListener("pageshow", showProgress);

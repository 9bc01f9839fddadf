// The file chooser's panel. Everything from a file goes in as text, never as HTML.
import { box, button, labeled, make } from "./panel.js";

function dropDown(name, labels, chosen, choose) {
  const options = labels.map((label) => make("option", { value: label, selected: label === chosen }, label));
  const isOpen = !labels.includes(chosen);
  if (isOpen) options.unshift(make("option", { disabled: true, selected: true }, "Choose…"));
  const className = isOpen ? "gl-open" : chosen === "other" ? "gl-idle" : "";
  const select = make("select", { name, className, onchange: () => choose(select.value) }, ...options);
  return select;
}

/** The file's first rows, under its headings and their drop-downs. */
function firstRows(rows, columns, control) {
  const line = (tag, first, cells) => make("tr", {}, make("th", {}, first), ...cells.map((cell) => make(tag, {}, cell)));
  const selects = columns.map((column) => Object.assign(control(column), { ariaLabel: `Column ${column.text} holds` }));
  const head = [line("th", "holds", selects), line("th", "", columns.map(({ text }) => text))];
  const body = rows.map(([number, ...cells]) => line("td", number, cells));
  return box("gl-rows", make("table", { ariaLabel: "The file's first rows" }, ...head, ...body));
}

function verdict({ recognized, notes, findings, code }) {
  const said = [box("gl-counts", recognized)];
  for (const { serious, message } of findings ?? []) {
    said.push(serious ? box("gl-serious", `Serious: ${message}`) : box("gl-caution", `Caution: ${message}`));
  }
  if (findings?.length === 0) said.push(box("", "The audit finds nothing."));
  if (notes.length) said.push(box("gl-notes", ...notes.map((note) => box("", `Note: ${note}`))));
  const rows = code.split("\n").length;
  const lines = make("textarea", { value: code, readOnly: true, rows, onfocus: () => lines.select() });
  return [labeled(box("", ...said), "status"), make("label", {}, "Copy this into a code cell, to keep your choices:", lines)];
}

function render({ model, el }) {
  const { endings, most_mb } = model.get("_limits");
  const notice = labeled(box("gl-notice"), "status");
  const body = box("gl-body");
  const files = make("label");
  function send(message, buffers) {
    notice.textContent = "Reading… If this stays, run the cell again.";
    body.querySelector("textarea")?.parentElement.remove(); // The code is for the earlier choices.
    model.send(message, undefined, buffers);
  }

  const input = make("input", { type: "file", accept: endings.join(), hidden: true });
  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    if (file.size > most_mb * 1e6) {
      notice.textContent = `${file.name} is over ${most_mb} MB, so it was not uploaded. Drag it into JupyterLab's file list, then click Look again.`;
    } else {
      send({ do: "upload", name: file.name }, [await file.arrayBuffer()]);
    }
    input.value = "";
  };
  const upload = button("Upload…", () => input.click());
  const again = button("Look again", () => send({ do: "again" }));
  const panel = box("gl-chooser mathjax_ignore tex2jax_ignore", box("gl-pick", files, upload, again, input), notice, body);
  // Otherwise JupyterLab takes a letter typed in a drop-down as a command. It heeds only the focused element's mark.
  panel.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));

  function control({ place, text, options, chosen }) {
    return dropDown(`${place} ${text}`, options, chosen, (label) => send({ do: "choose", place, text, label }));
  }
  const asking = (className, text, each) => make("label", { className }, make("span", {}, text), control(each));

  function show() {
    const shown = model.get("_shown");
    const focused = panel.querySelector("select:focus")?.name;
    const scrolled = body.querySelector(".gl-rows")?.scrollLeft;
    const at = (wanted) => shown.drop_downs.filter(({ place }) => place === wanted);
    files.replaceChildren("File ", dropDown("file", shown.files, shown.name, (name) => send({ do: "pick", name })));
    notice.textContent = shown.notice || (shown.files.length ? "" : "This folder holds no table yet. Upload one.");
    body.replaceChildren();
    if (shown.rows) body.append(firstRows(shown.rows, at("column"), control));
    const codes = at("code").map((each) => asking("", `${each.text} means `, each));
    if (codes.length) body.append(box("gl-codes", ...codes));
    else body.append(...(shown.open ?? []).map((text) => labeled(box("gl-caution", text), "status")));
    body.append(...at("question").map((each) => asking("gl-question", each.text, each)));
    if (shown.fault) {
      const remedy = "Change a choice, or correct the file, save it and click Look again.";
      body.append(labeled(box("gl-serious", `${shown.fault}\n${remedy}`), "alert"));
    }
    if (shown.code) body.append(...verdict(shown));
    body.querySelector(".gl-rows")?.scrollTo(scrolled ?? 0, 0);
    [...panel.querySelectorAll("select")].find(({ name }) => name === focused)?.focus({ preventScroll: true });
  }
  model.on("change:_shown", show);
  show();
  el.append(panel);
}

export default { render };

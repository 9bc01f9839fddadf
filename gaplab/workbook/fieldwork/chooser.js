// The file chooser's panel. Everything from a file goes in as text, never as HTML.
import { box, button, labeled, make } from "./panel.js";

function dropDown(id, labels, chosen, choose) {
  const options = labels.map((label) => make("option", {}, label));
  const select = make("select", { name: id }, make("option", {}, "Choose…"), ...options);
  select.selectedIndex = (chosen ?? -1) + 1;
  select.onchange = () => choose(select.selectedIndex ? select.selectedIndex - 1 : null);
  return select;
}

function firstRows(rows) {
  const cell = (text, isHeading) => make(isHeading ? "th" : "td", {}, text);
  const lines = rows.map((row, line) => make("tr", {}, ...row.map((text, column) => cell(text, !line || !column))));
  return box("gl-rows", make("table", { ariaLabel: "The file's first rows" }, ...lines));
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

  function question({ text, labels, chosen }, number) {
    const choose = (chosen) => send({ do: "answer", number, text, chosen });
    return make("label", { className: "gl-question" }, make("span", {}, text), dropDown(`answer${number}`, labels, chosen, choose));
  }

  function show() {
    const shown = model.get("_shown");
    const focused = panel.querySelector("select:focus")?.name;
    const pick = (chosen) => send({ do: "pick", name: shown.files[chosen] ?? "" });
    files.replaceChildren("File ", dropDown("file", shown.files, shown.files.indexOf(shown.name), pick));
    notice.textContent = shown.notice || (shown.files.length ? "" : "This folder holds no table yet. Upload one.");
    body.replaceChildren(...(shown.rows?.length ? [firstRows(shown.rows)] : []), ...(shown.questions ?? []).map(question));
    if (shown.detail) body.append(make("details", {}, make("summary", {}, "The reader's whole message"), shown.detail));
    if (shown.fault) {
      const remedy = shown.questions.length ? "Change an answer, or correct the file and" : "When you have saved the corrected file,";
      body.append(labeled(box("gl-serious", `${shown.fault}\n${remedy} click Look again.`), "alert"));
    }
    if (shown.code) body.append(...verdict(shown));
    if (focused) panel.querySelector(`select[name=${focused}]`)?.focus();
  }
  model.on("change:_shown", show);
  show();
  el.append(panel);
}

export default { render };

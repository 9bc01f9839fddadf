// On a narrow screen, no part of a formula or of a table may hide beyond the edge.

const overflows = (box) => box.scrollWidth > box.clientWidth + 1;

// Each row becomes a card, in which every value follows its column's heading.
function stack(table) {
  const headings = [...table.querySelectorAll("thead th")].map((cell) => [cell, cell.getBoundingClientRect()]);
  const labels = [...table.querySelectorAll("tbody :is(th, td)")].map((cell) => {
    const middle = cell.getBoundingClientRect().x + cell.offsetWidth / 2;
    return [cell, headings.filter(([, box]) => box.left < middle && middle < box.right)];
  });
  for (const [cell, above] of labels) {
    const label = Object.assign(document.createElement("small"), { className: "label" });
    label.innerHTML = above.map(([heading]) => heading.innerHTML).join(" ").trim();
    if (cell.textContent.trim()) cell.prepend(label);
  }
  table.classList.add("stacked");
}

function fit(box) {
  const table = box.querySelector("table");
  table?.classList.remove("tight", "stacked");
  for (const label of box.querySelectorAll(".label")) label.remove();
  box.style.fontSize = "";
  if (!table) {
    if (overflows(box)) box.style.fontSize = `${Math.max(70, Math.floor((98 * box.clientWidth) / box.scrollWidth))}%`;
    return;
  }
  if (overflows(box)) table.classList.add("tight");
  if (overflows(box)) stack(table);
}

// pandas gives the name of the rows a heading row of its own, which reads as a row with no values.
for (const head of document.querySelectorAll(".dataframe thead")) {
  const [columns, names] = head.rows;
  const plain = head.rows.length === 2 && !head.querySelector("[colspan]") && !names.lastElementChild.textContent;
  // If the columns have a name too, both rows are needed.
  if (!plain || columns.cells[0].textContent) continue;
  for (const { textContent, cellIndex } of names.cells) {
    if (textContent) columns.cells[cellIndex].textContent = textContent;
  }
  names.remove();
}

// A box gets its width when the page loads, when its fold opens and when the phone is turned.
const fitted = new WeakMap();
const fitter = new ResizeObserver((changes) => {
  for (const { target, contentRect } of changes) {
    if (fitted.get(target) !== contentRect.width) requestAnimationFrame(() => fit(target));
    fitted.set(target, contentRect.width);
  }
});
document.fonts.ready.then(() => {
  for (const box of document.querySelectorAll(".formula, .wide, .output:has(table)")) fitter.observe(box);
});

"use strict";

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function search(exhibit, rows) {
  const words = exhibit.querySelector("input").value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  exhibit.querySelector("output").value = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows.`;
}

// Empty cells come last either way.
function sort(table, rows, heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => (text(row).startsWith("<") ? 0 : parseFloat(text(row).replaceAll(",", "")));
  const { compare } = new Intl.Collator("en", { numeric: true });
  const order = heading.classList.contains("n") ? (a, b) => number(a) - number(b) : (a, b) => compare(text(a), text(b));
  for (const row of [...rows].sort((a, b) => !text(a) - !text(b) || sign * order(a, b))) table.tBodies[0].append(row);
}

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// A row of one cell heads the rows below it.
function addTable(parent, head, rows) {
  add(parent, "h3", head.title);
  add(parent, "p", rows.length ? head.note : "There is none in this period.", "note");
  const table = add(parent, "table");
  const labels = add(add(table, "thead"), "tr");
  head.labels.forEach((label, i) => add(labels, "th", label, head.numeric[i] ? "n" : ""));
  const body = add(table, "tbody");
  for (const cells of rows) {
    const row = add(body, "tr");
    if (cells.length === 1) add(row, "th", cells[0]).colSpan = head.labels.length;
    else cells.forEach((cell, i) => add(row, "td", cell, head.numeric[i] ? "n" : ""));
  }
}

function showClass(table, row, heads, tables) {
  const dialog = document.querySelector("dialog");
  const sheet = dialog.querySelector("article");
  const [code, ...facts] = Array.from(row.cells, (cell) => cell.textContent);
  const labels = Array.from(table.tHead.rows[0].cells, (cell) => cell.textContent.trim()).slice(1);
  sheet.replaceChildren();
  add(sheet, "h2", `Class ${code}${table.dataset.state === "ALL" ? "" : `, state ${table.dataset.state}`}`);
  add(sheet, "p", facts.flatMap((fact, i) => (fact ? `${labels[i]}: ${fact}` : [])).join(" \u00b7 "));
  heads.forEach((head, i) => addTable(sheet, head, tables[i]));
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

for (const exhibit of document.querySelectorAll(".long:has(table)")) {
  const table = exhibit.querySelector("table");
  const rows = Array.from(table.tBodies[0].rows);
  let sheets;
  exhibit.querySelector("input").addEventListener("input", () => search(exhibit, rows));
  table.addEventListener("click", async ({ target }) => {
    const [heading, row] = [target.closest("thead th"), target.closest("tbody tr")];
    if (heading) sort(table, rows, heading);
    if (row && table.dataset.sheets && (target.matches("button") || getSelection().isCollapsed)) {
      const { heads, classes } = await (sheets ??= unpack(table.dataset.sheets));
      showClass(table, row, heads, classes[rows.indexOf(row)]);
    }
  });
  search(exhibit, rows);
}

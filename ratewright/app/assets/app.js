"use strict";
// The server makes every page. This sends its forms, and puts the new page in place without losing what is being typed.

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const isTyped = (box) => "defaultValue" in box && box.type !== "hidden" && box.type !== "file" && box.value !== box.defaultValue;
const GONE = "The workbench does not answer, so this was not saved. If it was stopped, start it again, and open its new address.";

let version = byId("main").dataset.version;
let queue = Promise.resolve(); // one change at a time, in their order
let waiting = 0;
let changes = 0;
let fading;
let isSwapping = false;
let isOutdated = false;
let wasRefused = false;
let isFetchingHeadline = false;

function say(text, isFault = false) {
  byId("note").textContent = text || "";
  byId("note").className = isFault ? "failure" : "";
  clearTimeout(fading);
  if (!isFault && !/[\n\u2026]/.test(text)) fading = setTimeout(() => (byId("note").textContent = ""), 6000);
}

function explain(form, text) {
  form.querySelector(".error")?.remove();
  for (const box of form.elements) box.toggleAttribute("data-invalid", Boolean(text) && isTyped(box));
  if (text) form.append(Object.assign(document.createElement("span"), { className: "error", role: "alert", textContent: text }));
}

async function send(address, body) {
  try {
    const response = await fetch(address, { method: "POST", body });
    if (response.headers.get("content-type")?.includes("json")) return await response.json();
    return { error: response.status === 500 ? "Ratewright met a fault of its own. Its window has the details." : await response.text() };
  } catch {
    return { error: GONE };
  }
}

function showHeadline(html, isFinal) {
  const strip = byId("headline");
  strip.innerHTML = html;
  strip.ariaBusy = String(!isFinal);
  for (const link of all("a[data-review]", strip)) link.href = strip.dataset.review;
}

// Figures that a later change has outdated are never shown.
async function fetchHeadline(isQuickFirst) {
  if (isFetchingHeadline) return;
  isFetchingHeadline = true;
  try {
    for (const isFinal of isQuickFirst ? [false, true] : [true]) {
      let asked, html;
      do {
        await queue;
        asked = changes;
        html = await (await fetch(byId("headline").dataset.from + (isFinal ? "" : "&quick=1"))).text();
      } while (asked !== changes);
      showHeadline(html, isFinal);
    }
  } catch {
    byId("headline").textContent = "The workbench does not answer.";
  } finally {
    isFetchingHeadline = false;
  }
}

async function refresh() {
  const asked = changes;
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  const [old, fresh, focused] = [byId("main"), page.getElementById("main"), document.activeElement];
  if (!fresh || asked !== changes || old.querySelector("dialog[open]")) return;
  for (const box of all("input[id], textarea[id]", old).filter(isTyped)) {
    const twin = page.getElementById(box.id);
    if (twin) twin.value = box.value;
  }
  for (const details of all("details[id][open]", old)) page.getElementById(details.id)?.toggleAttribute("open", true);
  const errors = all("form[id] > .error", old).map((error) => [error.parentElement.getAttribute("id"), error.textContent]);
  isSwapping = true;
  old.replaceWith(fresh);
  isSwapping = false;
  version = fresh.dataset.version;
  for (const [id, text] of errors) if (byId(id)) explain(byId(id), text);
  const twin = focused.id && byId(focused.id);
  if (twin && twin !== focused) {
    twin.focus({ preventScroll: true });
    if (focused.selectionStart != null) twin.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
  poll();
}

function poll() {
  if (document.querySelector("[data-poll]")) setTimeout(() => refresh().catch(() => say(GONE, true)), 600);
}

function submit(form) {
  const entries = Object.fromEntries(new FormData(form));
  const typed = [...form.elements].filter(isTyped).map((box) => [box, box.value, box.defaultValue]);
  if (form.dataset.sending === JSON.stringify(entries)) return; // a second click
  form.dataset.sending = JSON.stringify(entries);
  for (const [box, value] of typed) box.defaultValue = value;
  [waiting, changes, form.ariaBusy, document.body.ariaBusy] = [waiting + 1, changes + 1, "true", "true"];
  let reply;
  queue = queue.then(async () => {
    reply = await send(form.getAttribute("action"), JSON.stringify({ ...entries, version }));
    version = reply.version || version;
    wasRefused = Boolean(reply.error);
  });
  queue.then(async () => {
    delete form.dataset.sending;
    form.ariaBusy = "false";
    if (reply.error) for (const [box, value, before] of typed) [box.defaultValue, box.value] = [before, box.value || value];
    explain(form, reply.error);
    say(reply.note);
    if (reply.go) {
      sessionStorage.note = reply.note || "";
      return location.assign(reply.go);
    }
    if (reply.headline) showHeadline(reply.headline, false);
    if (reply.rows) byId("rows").innerHTML = reply.rows;
    if (reply.download) Object.assign(document.createElement("a"), { href: reply.download, download: "" }).click();
    if (!reply.error) form.closest("dialog")?.close();
    // After a conflict a field shows the file's value.
    if (reply.stale && "auto" in form.dataset) form.reset();
    if (reply.stale) form.closest("dialog")?.close();
    if (reply.stale) say(reply.error, true);
    const isChange = reply.stale || !(reply.error || reply.rows || reply.download);
    isOutdated ||= isChange;
    if (--waiting) return;
    if (isOutdated) await refresh().catch(() => say(GONE, true));
    if (waiting) return;
    document.body.ariaBusy = "false";
    if (isOutdated) byId("headline").ariaBusy = "true";
    if (isOutdated) fetchHeadline(false);
    isOutdated = false;
  });
}

async function upload(row, files) {
  let reply = {};
  for (const file of files) {
    say(`Reading ${file.name}\u2026`);
    reply = await send(`${row.dataset.drop}&${new URLSearchParams({ name: file.name, upload: reply.upload || "" })}`, file);
    if (reply.error) return say(`${file.name}: ${reply.error}`, true);
  }
  if (reply.go) location.assign(reply.go);
}

// One column goes down from the cell. Two columns are classes with their pure premiums, wherever those rows are.
function paste(box, text) {
  const [boxes, form] = [all("input[data-class]"), box.form];
  const rows = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim().replace(/^\$?\s*[-\u2013]$/, "")));
  const hasCodes = rows.some((cells) => cells.length > 1);
  const startsWithText = rows.length > 1 && /^\D+$/.test(rows[0].at(-1));
  // Without classes, a heading cannot be told from a row's own words, and taking one for the other would move every figure.
  if (startsWithText && !hasCodes) return explain(form, `The first cell is \u201c${rows[0][0]}\u201d. Paste the figures with no heading, or paste the classes with them.`);
  if (startsWithText && /^\D+$/.test(rows[0][0])) rows.shift();
  const below = boxes.slice(boxes.indexOf(box));
  if (rows.some((cells) => cells.length > 2)) return explain(form, "Paste one column of pure premiums, or two with the classes first.");
  if (!hasCodes && rows.length > below.length) return explain(form, `${rows.length} cells do not fit the ${below.length} rows from there. Paste the classes with them.`);
  const plain = (code) => code.replace(/^0+/, "").toLowerCase(); // Excel drops leading zeros
  const elsewhere = () => all("input[type=hidden][name^='class:']", form);
  rows.forEach((cells, i) => {
    let target = hasCodes ? boxes.find((one) => plain(one.dataset.class) === plain(cells[0])) : below[i];
    if (!target) elsewhere().find((one) => plain(one.name.slice("class:".length)) === plain(cells[0]))?.remove();
    if (!target && cells[1]) target = form.appendChild(Object.assign(document.createElement("input"), { type: "hidden", name: `class:${cells[0]}` }));
    if (target) target.value = cells[Number(hasCodes)] || "";
  });
  explain(form, "");
  form.querySelector("output").textContent = elsewhere().length ? `${elsewhere().length} of the pasted classes are on other pages. To drop them, reload the page.` : "";
}

const on = (kind, selector, handle) =>
  document.addEventListener(kind, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });

on("submit", "form[method=post]", (form, event) => {
  event.preventDefault();
  const question = event.submitter?.dataset.confirm;
  if (!question || confirm(question)) submit(form);
});
on("focusout", "form[data-auto] input", (box) => {
  if (isSwapping) return;
  if (isTyped(box) && !box.hasAttribute("data-invalid")) submit(box.form);
  else if (![...box.form.elements].some(isTyped)) explain(box.form, "");
});
on("input", "[data-invalid]", (box) => box.removeAttribute("data-invalid"));
on("keydown", "form[data-auto] input", (box, event) => {
  if (event.key === "Escape") box.value = box.defaultValue;
  if (event.key === "Escape") explain(box.form, "");
  if (event.key !== "Enter") return;
  event.preventDefault();
  submit(box.form); // even as it stands, since it may now be meant for every state
});
on("keydown", "input[data-class]", (box, event) => {
  const [boxes, step] = [all("input[data-class]"), { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key]];
  if (step) event.preventDefault();
  if (step) boxes[boxes.indexOf(box) + step]?.focus();
});
on("paste", "input[data-class]", (box, event) => {
  event.preventDefault();
  paste(box, event.clipboardData.getData("text/plain"));
});
on("change", "select", (list) => list.form.requestSubmit());
on("change", "[data-drop] input", (box) => upload(box.closest("[data-drop]"), [...box.files]).then(() => (box.value = "")));
on("dragover", "body", (_, event) => {
  event.preventDefault(); // or a file that misses its line would open in place of the page
  for (const row of all("[data-drop]")) row.classList.toggle("over", row.contains(event.target));
});
on("drop", "body", (_, event) => {
  event.preventDefault();
  const row = event.target.closest("[data-drop]");
  if (row) upload(row, [...event.dataTransfer.files]);
  else say("On the page Data, drop a file on the line that says what it holds.");
});
on("click", "button.ratio", (button) => {
  byId("strike").querySelector("[name=ratio]").value = button.dataset.ratio;
  byId("strike").querySelector("output").textContent = button.dataset.title;
  byId("strike").showModal();
});
on("click", "[data-close]", (button) => button.closest("dialog").close());
// A selection that is on its way is saved before the page is left, and one that is refused keeps the page.
on("click", "a[href]:not([download]):not(.skip)", (link, event) => {
  if (!waiting || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  queue.then(() => wasRefused || location.assign(link.href));
});
addEventListener("beforeunload", (event) => {
  if (all("input[data-class], #text").some(isTyped)) event.preventDefault();
});
addEventListener("pageshow", (event) => event.persisted && location.reload());

say(sessionStorage.note);
sessionStorage.note = "";
poll();
fetchHeadline(true);

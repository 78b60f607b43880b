// The text editor: a transparent textarea over a coloured copy of its text, with the problems marked in the copy.

import { button, byId, html } from "./dom.js";
import { command, complain, Refusal, submit } from "./server.js";
import { on, select, selection, store } from "./store.js";

const area = byId("text", HTMLTextAreaElement);
const copy = byId("copy", HTMLElement);
const scroller = byId("editor", HTMLElement);
const conflict = byId("conflict", HTMLElement);

const typingPause = 200; // ms before typed text is sent
const undoPause = 2000; // ms of quiet that start a new step of undo
const syntax = /(#.*)|("(?:[^"\\]|\\.)*"?)|([\p{L}_][\p{L}\p{N}_]*)|(\d[\d_.]*(?:e[-+]?\d+)?\p{L}*)|[^]/gu;

/** The version that the area's text was made from, and whether the server has yet to accept that text. */
const draft = { version: 0, unsent: false, timer: 0, group: "", typedAt: 0 };

/** @type {Promise<void> | undefined} */
let sending;

/** What each line of the copy shows, so that only changed lines are built again. @type {string[]} */
let painted = [];

export function hasUnsentText() {
  return draft.unsent;
}

function typed() {
  if (performance.now() - draft.typedAt > undoPause || !draft.group) draft.group = `typing ${Math.random()}`;
  draft.typedAt = performance.now();
  draft.unsent = true;
  clearTimeout(draft.timer);
  draft.timer = setTimeout(sendText, typingPause);
  paint();
}

/** Sends what was typed. If it is refused, it stays in the area. @returns {Promise<void>} */
export async function sendText() {
  clearTimeout(draft.timer);
  if (!draft.unsent || !conflict.hidden) return;
  if (sending) return sending.then(sendText);
  sending = send(area.value);
  await sending;
}

/** @param {string} text */
async function send(text) {
  try {
    draft.version = (await submit({ op: "text", text, group: draft.group }, draft.version)).version;
    draft.unsent = area.value !== text;
    follow();
  } catch (error) {
    if (error instanceof Refusal && error.code === "stale") conflict.hidden = false;
    else complain(error);
  }
  sending = undefined;
}

/** Shows the shared text, unless the area holds something newer. */
function follow() {
  const { model } = store;
  if (model && !draft.unsent && model.version >= draft.version) {
    draft.version = model.version;
    if (area.value !== model.text) {
      const { selectionStart, selectionEnd } = area;
      area.value = model.text;
      area.setSelectionRange(selectionStart, selectionEnd);
    }
  }
  paint();
}

/** @param {boolean} keepMine */
function resolveConflict(keepMine) {
  conflict.hidden = true;
  draft.version = store.model?.version ?? 0;
  draft.group = "";
  draft.unsent = keepMine;
  if (keepMine) sendText();
  else follow();
}

function paint() {
  const problems = area.value === store.model?.text ? store.model.problems.filter((p) => !p.file) : [];
  const lines = area.value.split("\n").map((text, i) => ({ text, marks: problems.filter((p) => p.line === i + 1) }));
  const wanted = lines.map((line) => JSON.stringify(line));
  let [first, kept] = [0, 0];
  const common = Math.min(painted.length, wanted.length);
  while (first < common && painted[first] === wanted[first]) first++;
  while (first + kept < common && painted.at(-1 - kept) === wanted.at(-1 - kept)) kept++;
  for (const old of [...copy.children].slice(first, painted.length - kept)) old.remove();
  const fresh = document.createDocumentFragment();
  for (const { text, marks } of lines.slice(first, lines.length - kept)) fresh.append(paintLine(text, marks));
  copy.insertBefore(fresh, copy.children[first] ?? null);
  painted = wanted;
  markSelection();
  markRun();
}

/** @param {string} text @param {Problem[]} problems */
function paintLine(text, problems) {
  const severity = (/** @type {Problem[]} */ found) =>
    found.some((p) => !p.warning) ? "error" : found[0] ? "warning" : "";
  const line = html("div", { class: severity(problems) }, html("i", { title: "Set or clear a breakpoint" }));
  let column = 1;
  let atStart = true;
  for (const [token, comment, quoted, name, number] of text.matchAll(syntax)) {
    const end = column + [...token].length;
    const here = problems.filter((p) => (p.column ?? 0) < end && column < (p.column ?? 0) + (p.length || 1));
    const isWord = name && (name === "else" || (atStart && store.table.has(name.toLowerCase())));
    const kind = comment ? "comment" : quoted ? "quoted" : number ? "number" : isWord ? "word" : "";
    line.append(kind || here[0] ? html("span", { class: `${kind} ${severity(here)}` }, token) : token);
    if (token.trim()) atStart = "{};:".includes(token);
    column = end;
  }
  line.normalize();
  return line;
}

/** Gives a class to just these lines. @param {string} name @param {(number | undefined)[]} numbers */
function markLines(name, numbers) {
  const wanted = new Set(numbers.map((n) => copy.children[(n ?? 0) - 1]));
  for (const line of copy.querySelectorAll(`div.${name}`)) if (!wanted.has(line)) line.classList.remove(name);
  for (const line of wanted) line?.classList.add(name);
}

function markSelection() {
  const { line = 0, endLine = 0, file } = selection() ?? {};
  markLines("selected", file ? [] : Array.from({ length: endLine - line + 1 }, (_, i) => line + i));
}

function markRun() {
  const at = store.statements.get(store.state?.at ?? "");
  markLines("current", [at?.file ? 0 : at?.line]);
  markLines("breakpoint", store.state?.breakpoints.map((breakpoint) => breakpoint.line) ?? []);
}

/** @param {number} line */
export function toggleBreakpoint(line) {
  const set = store.state?.breakpoints.find((breakpoint) => breakpoint.line === line);
  return set ? command("unbreak", { breakpoint: set.id }) : command("break", { line });
}

function selectAtCaret() {
  const line = area.value.slice(0, area.selectionStart).split("\n").length;
  const around = [...store.statements.values()].filter((s) => !s.file && s.line <= line && line <= s.endLine);
  const found = around.find((s) => s.line === line) ?? around.at(-1);
  if (found && !draft.unsent) select(found.id);
}

/** @param {Problem} problem */
function goTo({ line = 1, column = 1, file }) {
  if (file) return;
  const lines = area.value.split("\n");
  const lead = [...(lines[line - 1] ?? "")].slice(0, column - 1).join("");
  const start = [...lines.slice(0, line - 1), lead].join("\n").length;
  area.focus();
  area.setSelectionRange(start, start);
  scrollToLine(line);
}

/** @param {number} number */
function scrollToLine(number) {
  const line = copy.children[number - 1];
  if (!(line instanceof HTMLElement)) return;
  const offset = line.offsetTop - scroller.scrollTop;
  if (offset < 0 || offset > scroller.clientHeight - 40)
    scroller.scrollTop = line.offsetTop - scroller.clientHeight / 3;
}

function scrollToSelection() {
  const selected = selection();
  if (selected && !selected.file && document.activeElement !== area) scrollToLine(selected.line);
}

function listProblems() {
  const items = (store.model?.problems ?? []).map((problem) => {
    const place = problem.line ? `${problem.file ? `${problem.file}:` : "line "}${problem.line}: ` : "";
    return button(place + problem.message, () => goTo(problem), { class: problem.warning ? "warning" : "error" });
  });
  byId("problems", HTMLElement).replaceChildren(...items);
}

/** Keeps the indentation on a new line. @param {KeyboardEvent} event */
function indent(event) {
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  const line = area.value.slice(0, area.selectionStart).split("\n").at(-1) ?? "";
  const margin = line.slice(0, line.length - line.trimStart().length) + (line.trimEnd().endsWith("{") ? "    " : "");
  area.setRangeText(`\n${margin}`, area.selectionStart, area.selectionEnd, "end");
  typed();
}

export function startText() {
  area.addEventListener("input", typed);
  area.addEventListener("keydown", indent);
  area.addEventListener("click", selectAtCaret);
  area.addEventListener("blur", sendText);
  copy.addEventListener("click", ({ target }) => {
    const line = target instanceof Element && target.closest("i")?.parentElement;
    if (line) toggleBreakpoint([...copy.children].indexOf(line) + 1);
  });
  byId("keep-mine", HTMLElement).addEventListener("click", () => resolveConflict(true));
  byId("take-theirs", HTMLElement).addEventListener("click", () => resolveConflict(false));
  on("model", () => (follow(), listProblems()));
  on("state", markRun);
  on("select", () => (markSelection(), scrollToSelection()));
  new ResizeObserver(scrollToSelection).observe(scroller); // the form below takes more or less room
}

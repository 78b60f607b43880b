// The form of the selected statement, made from the table of blocks.

import { button, byId, html } from "./dom.js";
import { command, edit, latestVersion, notify, submit } from "./server.js";
import { is, on, select, selection, store } from "./store.js";
import { toggleBreakpoint } from "./text.js";

const form = byId("form", HTMLElement);

const narrowValue = 14; // characters that half a row shows

/** What the form was built for, and how each of its inputs gets its value.
 * @type {{key: string, inputs: Map<HTMLInputElement | HTMLSelectElement, (s: Statement) => string>}} */
let built = { key: "", inputs: new Map() };

/** Returns a row whose value is sent when it changes. A value that is refused stays, beside the reason.
 * @param {Field} field @param {(s: Statement) => string} read @param {Edit} change */
function row(field, read, change) {
  const common = { name: field.name, title: field.help };
  const choices = field.type === "choice" ? field.choices : undefined;
  const list = `list-${field.name}`;
  const unset = html("option", { value: "" }, field.default ? `(${field.default})` : "");
  const input = choices
    ? html("select", common, unset, ...choices.map((c) => html("option", {}, c)))
    : html("input", { ...common, type: "text", spellcheck: "false", placeholder: field.default, list });
  const selected = selection();
  const isWide = change.op === "head" || field.name === "time" || (selected && read(selected).length > narrowValue);
  const reason = html("small", { class: "error" });
  /** The version that was shown when the user began to type. @type {number | undefined} */
  let version;
  let sending = false;
  let tried = false; // Enter raises two events, and the second must not repeat what was refused
  const send = async () => {
    if (sending || !input.classList.contains("unsent")) return;
    sending = tried = true;
    try {
      await submit({ ...change, id: input.dataset.id, text: input.value }, version);
      input.classList.remove("unsent");
      reason.textContent = "";
    } catch (error) {
      reason.textContent = error instanceof Error ? error.message : "";
      if (!input.isConnected)
        notify(`${field.name} was not set to “${input.value}”: ${reason.textContent}`, { OK() {} });
    }
    [version, sending] = [undefined, false];
  };
  input.addEventListener("input", () => {
    if (!input.classList.contains("unsent") && !pendingEdits()) version = latestVersion();
    input.classList.add("unsent");
    tried = false;
  });
  input.addEventListener("change", () => tried || send());
  input.addEventListener("keydown", (event) => event instanceof KeyboardEvent && event.key === "Enter" && send());
  built.inputs.set(input, read);
  const options = suggestions(field).map((value) => html("option", { value }));
  const name = html("span", { class: field.required ? "required" : "", title: field.help }, field.name);
  const datalist = html("datalist", { id: list }, ...options);
  return html("label", { class: isWide ? "wide" : "" }, name, input, datalist, reason);
}

/** Reports whether another field's edit is yet to be answered, so that the latest version isn't known. */
function pendingEdits() {
  return form.querySelector(".unsent") !== null;
}

/** @param {Field} field */
function suggestions({ type, choices = [] }) {
  if (type === "time")
    return ["10ms", "exponential(10ms)", "uniform(5ms, 15ms)", "lognormal(10ms, 5ms)", "erlang(3, 10ms)"];
  return [...store.statements.values()].flatMap((s) => (s.name && choices.includes(s.word) ? s.name : []));
}

/** @param {Statement} statement @param {string} field */
function valueOf(statement, field) {
  const args = statement.args.filter((arg) => arg.field === field);
  return args.map(({ named, text }) => (named ? text.slice(text.indexOf("=") + 1).trim() : text)).join(", ");
}

/** Returns the table's fields, and one for each name=value that is the user's own. @param {Statement} statement */
function fieldsOf(statement) {
  const fields = (store.table.get(statement.word)?.fields ?? []).filter((field) => field.type !== "assignments");
  const own = statement.args.filter((arg) => arg.named && !fields.some((field) => field.name === arg.field));
  return [...fields, ...own.map((arg) => ({ name: arg.field, type: "value", help: "" }))];
}

/** @param {Statement} statement */
function build(statement) {
  const { id, word, fixed } = statement;
  const entry = store.table.get(word);
  const now = () => selection() ?? statement;
  const whole = { name: "text", type: "text", help: "The statement as it is written, without its body" };
  const rows = fieldsOf(statement).map((field) =>
    row(field, (s) => valueOf(s, field.name), { op: "set", field: field.name }),
  );
  const addOne = is(statement, "origin") ? "Add a transaction" : "Add a token";
  const mayStop = !fixed && entry?.place !== "declaration";
  const mayGetElse = !fixed && entry?.else && !statement.else && !is(statement, "branches");
  const actions = [
    is(statement, "injectable") && button(addOne, () => command("inject", { id: now().id }), { id: "inject" }),
    mayStop && button("Breakpoint", () => toggleBreakpoint(now().line), { id: "toggle-break" }),
    mayGetElse && button("Add else", () => edit({ op: "add", word: "drop", place: { else: id } })),
    !fixed && button("Delete", () => edit({ op: "remove", id: now().id }), { id: "remove" }),
    button("×", () => select(""), { "aria-label": "Close" }),
  ];
  rows.push(row(whole, (s) => s.head, { op: "head" }));
  const header = html("header", {}, html("h2", {}, word), ...actions);
  const about = statement.file ? `From ${statement.file}, and changed there.` : (entry?.help ?? "");
  form.replaceChildren(header, html("p", {}, about), html("fieldset", { disabled: fixed }, ...rows));
}

function showForm() {
  const statement = selection();
  byId("inspector", HTMLElement).hidden = !statement;
  if (!statement) return (built.key = "");
  // The form outlives a change of name, so that the focus stays where the user put it.
  const key = [statement.word, statement.else !== undefined, ...fieldsOf(statement).map((field) => field.name)].join();
  if (key !== built.key) {
    built = { key, inputs: new Map() };
    build(statement);
  }
  for (const [input, read] of built.inputs) {
    input.dataset.id = statement.id;
    if (!input.classList.contains("unsent") && input.value !== read(statement)) input.value = read(statement);
  }
}

export function startForm() {
  on("model", showForm);
  on("select", () => {
    built.key = "";
    showForm();
  });
}

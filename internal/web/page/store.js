// What this browser knows of the shared model, and what it keeps to itself: the selection and the folds.

/** @typedef {"model" | "state" | "charts" | "select" | "fold"} Topic */

export const store = {
  /** @type {Map<string, Entry>} */ table: new Map(),
  /** @type {Model | undefined} */ model: undefined,
  /** @type {State | undefined} */ state: undefined,
  /** @type {Charts | undefined} */ charts: undefined,
  /** @type {Map<string, Statement>} */ statements: new Map(),
  /** @type {Map<string, Statement>} */ parents: new Map(),
  /** @type {Map<string, boolean>} */ folds: new Map(),
  selected: "",
  selections: 0,
};

// A model of more statements than this opens with its submodels and refined tasks folded.
const roomyModel = 120;
// One of more than this opens with everything folded, since drawing it all would take seconds.
const hugeModel = 2000;

const topics = new EventTarget();

/** @param {Topic} topic @param {() => void} listener */
export function on(topic, listener) {
  topics.addEventListener(topic, listener);
}

/** @param {Topic} topic */
export function announce(topic) {
  topics.dispatchEvent(new Event(topic));
}

/** Reports whether the table gives a statement a trait. @param {Statement} statement @param {Trait} trait */
export function is(statement, trait) {
  return store.table.get(statement.word)?.traits.includes(trait) ?? false;
}

/** Returns what the table says that a statement's braces hold. @param {Statement} statement */
export function bodyKind(statement) {
  return store.table.get(statement.word)?.body ?? "";
}

/** @param {Statement} statement */
export function children(statement) {
  return [...(statement.body ?? []), ...(statement.else ?? [])];
}

/** @param {Model} model */
export function setModel(model) {
  const selected = selection();
  store.model = model;
  store.statements.clear();
  store.parents.clear();
  /** @param {Statement} statement */
  const index = (statement) => {
    store.statements.set(statement.id, statement);
    for (const child of children(statement)) {
      store.parents.set(child.id, statement);
      index(child);
    }
  };
  model.statements.forEach(index);
  if (selected && !selection()) {
    // A renamed statement has a new id, but is where it was.
    const same = [...store.statements.values()].find((s) => s.line === selected.line && s.word === selected.word);
    store.selected = same?.id ?? "";
  }
  announce("model");
}

export function selection() {
  return store.statements.get(store.selected);
}

/** @param {string} id */
export function select(id) {
  store.selected = id;
  store.selections++;
  announce("select");
}

/** Returns the statement with that id and those around it, innermost first. @param {string} id */
export function lineage(id) {
  const found = [];
  for (let s = store.statements.get(id); s; s = store.parents.get(s.id)) found.push(s);
  return found;
}

/** @param {Statement} statement */
export function isFolded(statement) {
  const refines = bodyKind(statement) === "declarations" || (statement.edges && store.parents.has(statement.id));
  return store.folds.get(statement.id) ?? store.statements.size > (refines ? roomyModel : hugeModel);
}

/** @param {Statement} statement */
export function toggleFold(statement) {
  store.folds.set(statement.id, !isFolded(statement));
  announce("fold");
}

/** Reports whether a statement of that word may stand in the parent's body, or at the top without one.
 * @param {string} word @param {Statement | undefined} parent @param {Place} place */
export function fits(word, parent, place = {}) {
  const entry = store.table.get(word);
  const kind = entry?.place ?? "block"; // a Starlark block has no entry
  if (!parent) return kind === "declaration";
  if (parent.fixed) return false;
  if (place.else || parent.else?.some((s) => s.id === place.before)) return kind === "block";
  if (entry?.parents?.includes(parent.word)) return true;
  return bodyKind(parent) === `${kind}s` && kind !== "part";
}

// The palette: every word of the table of blocks, to click or to drag.

import { byId, html } from "./dom.js";
import { dragStatement, follow } from "./pointing.js";
import { edit, notify } from "./server.js";
import { fits, lineage, store } from "./store.js";

/** Returns where a clicked word goes: into the selection or after it, else into the last body that it fits.
 * @param {string} word @returns {Place | undefined} */
function placeFor(word) {
  for (const statement of lineage(store.selected)) {
    const parent = store.parents.get(statement.id);
    if (fits(word, statement)) return { into: statement.id };
    if (!parent || !fits(word, parent, { before: statement.id })) continue;
    const inElse = parent.else?.includes(statement);
    const siblings = (inElse ? parent.else : parent.body) ?? [];
    const next = siblings[siblings.indexOf(statement) + 1];
    return next && !next.fixed ? { before: next.id } : inElse ? { else: parent.id } : { into: parent.id };
  }
  if (fits(word, undefined)) return {};
  const host = store.model?.statements.filter((statement) => fits(word, statement)).at(-1);
  return host && { into: host.id };
}

/** @param {Entry} entry */
function add({ word, parents }) {
  const place = placeFor(word);
  if (place) edit({ op: "add", word, place });
  else notify(`First add or select what “${word}” stands in: ${parents?.join(" or ") ?? "a source, say"}.`);
}

/** @param {Entry} entry */
function item(entry) {
  const { word, help, place } = entry;
  const element = html("button", { type: "button", class: place, title: help, "data-word": word }, word);
  const drag = () => dragStatement(word, { op: "add", word });
  element.addEventListener("pointerdown", (press) => follow(press, () => add(entry), drag));
  element.addEventListener("click", ({ detail }) => detail === 0 && add(entry)); // by the keyboard
  return element;
}

export function startPalette() {
  const search = byId("search", HTMLInputElement);
  const fill = () => {
    const wanted = search.value.trim().toLowerCase();
    const matches = (/** @type {Entry} */ { word, help }) => `${word} ${help}`.toLowerCase().includes(wanted);
    const entries = [...store.table.values()].filter(matches);
    const groups = [...new Set(entries.map((entry) => entry.group))];
    const sections = groups.map((group) =>
      html("section", {}, html("h2", {}, group), ...entries.filter((e) => e.group === group).map(item)),
    );
    byId("words", HTMLElement).replaceChildren(...sections);
  };
  search.addEventListener("input", fill);
  fill();
}

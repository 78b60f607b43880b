// A slider and a field for each parameter. They edit the text, like everything else.

import { byId, html } from "./dom.js";
import { edit } from "./server.js";
import { on, store } from "./store.js";

const panel = byId("params", HTMLElement);

/** The rows by their parameters' names. @type {Map<string, ReturnType<typeof makeRow>>} */
let rows = new Map();

/** @param {Param} param */
function makeRow(param) {
  const slider = html("input", { type: "range", "aria-label": `${param.name} slider` });
  const field = html("input", { type: "text", spellcheck: "false", "aria-label": param.name });
  const name = html("span", { title: param.name }, param.name);
  const element = html("div", { "data-param": param.name }, name, slider, field);
  let sliding = false;
  let gesture = "";

  // While one value is on its way the thumb moves on; only where it is then gets sent next.
  const slide = async () => {
    gesture ||= `slider ${Math.random()}`;
    field.value = slider.value + (param.unit ?? "");
    if (sliding) return;
    sliding = true;
    for (let text = ""; text !== field.value;) {
      text = field.value;
      await edit({ op: "set", id: param.id, field: param.name, text, group: gesture });
    }
    sliding = false;
  };
  slider.addEventListener("input", slide);
  slider.addEventListener("blur", () => (gesture = ""));
  field.addEventListener("change", () => edit({ op: "set", id: param.id, field: param.name, text: field.value }));

  /** @param {Param} now */
  const show = (now) => {
    const { number, unit } = now;
    const rescale =
      !slider.max || unit !== param.unit || (number ?? 0) > Number(slider.max) || (number ?? 0) < Number(slider.min);
    param = now;
    if (sliding) return;
    if (document.activeElement !== field) field.value = now.text;
    slider.disabled = number === undefined;
    if (number === undefined) return;
    if (rescale) Object.assign(slider, range(number, Number.isInteger(number) && !unit));
    slider.value = String(number);
  };
  return { element, show };
}

/** Returns a range from 0 to a few times the value. A fraction is taken for a probability.
 * @param {number} value @param {boolean} whole */
function range(value, whole) {
  const size = Math.abs(value) || 2.5;
  const reach = size < 1 && size >= 0.1 ? 1 : Number((4 * size).toPrecision(2));
  const step = 10 ** Math.floor(Math.log10(reach / 100));
  return { min: value < 0 ? -reach : 0, max: reach, step: whole ? Math.max(1, step) : Number(step.toPrecision(1)) };
}

export function startParams() {
  on("model", () => {
    const params = store.model?.params ?? [];
    const before = [...rows.keys()].join();
    rows = new Map(params.map((param) => [param.name, rows.get(param.name) ?? makeRow(param)]));
    for (const param of params) rows.get(param.name)?.show(param);
    if (before !== [...rows.keys()].join()) panel.replaceChildren(...[...rows.values()].map((row) => row.element));
  });
}

// Draws one shape or wire of the layout, and says how it follows the run.

import { setText, svg } from "./dom.js";
import { brief, drawGauges } from "./gauges.js";
import { arch, curves, elbows } from "./paths.js";
import { headingHeight } from "./piece.js";
import { store } from "./store.js";

/** @typedef {{element: SVGElement, badge?: SVGElement, update?: (gauges: Gauge[]) => void}} Drawing */

/** Draws a shape at the origin.
 * @param {Shape} shape @param {string} tint the class of its resource's colour, or "" @returns {Drawing} */
export function drawShape(shape, tint) {
  const { form, statement, w, h } = shape;
  const heading = form === "pill" || form === "row" ? h : headingHeight(shape.details);
  const { id, word } = statement;
  const traits = store.table.get(word)?.traits.join(" ");
  const attributes = { class: `shape ${form} ${tint}`, "data-id": id, "data-word": word, "data-traits": traits };
  const element = svg("g", attributes, svg("title", {}, statement.head), outline(shape));
  if (form === "card" || form === "frame")
    element.append(svg("path", { class: "band", d: `M0 ${heading}V9q0-9 9-9H${w - 9}q9 0 9 9V${heading}z` }));
  element.append(...captions(shape));
  if (shape.folded !== undefined) element.append(foldMark(shape, form === "pill" ? 11 : 14));
  if (form !== "pill" && form !== "row")
    element.append(svg("circle", { class: "port", cx: w, cy: Math.min(h, heading) / 2, r: 5 }));

  if (form === "place") return { element, update: drawMarking(element, w / 2) };
  if (form === "task") return { element, update: drawFirings(element, w) };
  return { element, update: statement.gauges && drawGauges(element, statement, heading + (form === "card" ? 5 : 0)) };
}

/** @param {Shape} shape */
function outline({ form, w, h }) {
  if (form === "branch")
    return svg("path", { class: "outline", d: `M0 ${h / 2}L11 0H${w - 11}L${w} ${h / 2}L${w - 11} ${h}H11z` });
  const rx = form === "pill" || form === "place" ? h / 2 : ["card", "frame", "thing"].includes(form) ? 9 : 5;
  return svg("rect", { class: "outline", width: w, height: h, rx });
}

/** @param {Shape} shape */
function captions({ form, statement, title, details, folded, w, h }) {
  const isLeft = form === "card" || form === "thing" || form === "row" || form === "frame";
  const x = isLeft ? 12 : (w - (folded === undefined ? 0 : 16)) / 2;
  const place = { x, "text-anchor": isLeft ? "start" : "middle" };
  const y = form === "place" ? h + 10 : Math.min(14, h / 2);
  const split = ["thing", "task", "place"].includes(form) ? -1 : title.indexOf(`${statement.word} `);
  const end = split < 0 ? 0 : split + statement.word.length;
  const word = svg("tspan", { class: "word" }, title.slice(0, end));
  const texts = [svg("text", { class: "title", ...place, y, dy: "0.35em" }, word, title.slice(end))];
  details.forEach((line, i) => texts.push(svg("text", { class: "detail", ...place, y: 30 + 14 * i }, line)));
  if (form === "thing") texts.push(svg("text", { class: "kind", x: w - 12, y, "text-anchor": "end" }, statement.word));
  return texts;
}

/** @param {Shape} shape @param {number} y */
function foldMark({ form, w, folded }, y) {
  const transform = `translate(${w - (form === "branch" ? 22 : 15)} ${y})`;
  const hint = svg("title", {}, folded ? "Unfold" : "Fold");
  const arrow = svg("path", { d: folded ? "M-2 -4l4 4l-4 4" : "M-4 -2l4 4l4 -4" });
  return svg("g", { class: "fold", transform }, hint, svg("circle", { r: 9 }), arrow);
}

/** Shows a place's tokens: as dots while they fit, then as a number. @param {SVGElement} element @param {number} centre */
function drawMarking(element, centre) {
  const dots = element.appendChild(svg("path", { class: "marking" }));
  const count = svg("text", { class: "title count", x: centre, y: centre, dy: "0.35em", "text-anchor": "middle" });
  element.append(count);
  return (/** @type {Gauge[]} */ [gauge]) => {
    const n = Number(gauge.value ?? 0);
    const spots = Array.from({ length: n <= 5 ? n : 0 }, (_, i) => {
      const [angle, reach] = [(2 * Math.PI * i) / n, n > 1 ? 8 : 0];
      return `M${centre + reach * Math.sin(angle)} ${centre - reach * Math.cos(angle)}h0`;
    });
    dots.setAttribute("d", spots.join(""));
    setText(count, n > 5 ? brief(n) : "");
  };
}

/** Draws a round label that shows a count unless it is 0. @param {SVGElement} parent @param {Point} at */
function drawBadge(parent, at) {
  const text = svg("text", { "text-anchor": "middle" });
  const badge = svg("g", { class: "badge none", transform: `translate(${at})` }, svg("circle", { r: 10 }), text);
  parent.append(badge);
  return (/** @type {number} */ n) => {
    badge.classList.toggle("none", n === 0);
    setText(text, brief(n));
  };
}

/** @param {SVGElement} element @param {number} right */
function drawFirings(element, right) {
  const show = drawBadge(element, [right - 3, 0]);
  return (/** @type {Gauge[]} */ [gauge]) => {
    element.classList.toggle("firing", gauge.busy > 0);
    show(gauge.busy > 1 ? gauge.busy : 0);
  };
}

/** @param {Wire} wire @returns {Drawing} */
export function drawWire({ kind, points, label, edge }) {
  const d = !edge ? elbows(points) : edge.from === edge.to ? arch(points) : curves(points);
  const element = svg("g", { class: `wire ${kind}`, "data-id": edge?.id }, svg("path", { class: "line", d }));
  /** @type {(x: number, y: number, anchor: string) => void} */
  const addLabel = (x, y, anchor) => {
    if (label) element.append(svg("text", { class: "detail", x, y, "text-anchor": anchor }, label));
  };
  if (!edge) {
    // A label stands over the level stretch, at its far end.
    const [x, y] = points[points.length - 2];
    addLabel(x, y - 7, x < points[0][0] ? "start" : "end");
    return { element };
  }
  const [[ax, ay], [bx, by]] = points;
  /** @type {Point} */
  const middle = [(ax + bx) / 2, (ay + by) / 2 - (edge.from === edge.to ? 19 : 0)];
  element.append(svg("path", { class: "grip", d }));
  addLabel(middle[0] - (Math.abs(by - ay) > 12 ? 12 : 0), middle[1] - (by > ay + 12 ? -11 : 11), "middle");
  if (kind === "data") return { element };
  const badge = svg("g", { "data-id": edge.id });
  const show = drawBadge(badge, edge.from === edge.to ? middle : [ax + 0.72 * (bx - ax), ay + 0.85 * (by - ay)]);
  return { element, badge, update: ([gauge]) => show(Number(gauge.value ?? 0)) };
}

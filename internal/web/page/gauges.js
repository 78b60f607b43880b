// The live pictures inside resources: a line that fills, and a server whose ring is its utilization.

import { formatNumber, setText, svg } from "./dom.js";
import { clip } from "./piece.js";
import { is } from "./store.js";

const cells = 10;
const cellWidth = 6;
const radius = 14;
const stationHeight = 38;
const valueHeight = 22;

/** Returns the room that a statement's gauges take. @param {Statement} statement */
export function gaugeSize(statement) {
  const count = statement.gauges?.length ?? 0;
  if (count === 0) return { w: 0, h: 0 };
  const w = isNamed(statement) ? 248 : 168;
  return is(statement, "valued") ? { w, h: count * valueHeight } : { w, h: count * stationHeight };
}

/** Reports whether the gauges need captions to tell them apart. @param {Statement} statement */
export function isNamed({ gauges = [] }) {
  return gauges.length > 1 || /^all$|\[/.test(gauges[0]);
}

/** Draws a statement's gauges into a group, and returns what keeps them up to date.
 * @param {SVGElement} group @param {Statement} statement @param {number} top @returns {(gauges: Gauge[]) => void} */
export function drawGauges(group, statement, top) {
  const isValue = is(statement, "valued");
  const named = isNamed(statement);
  // The instances tell a submodel's gauges apart; the rest of their names is the title.
  const captions = (statement.gauges ?? []).map((name) => (name.endsWith("]") ? name : name.replace(/\.[^.]*$/, "")));
  const updates = (statement.gauges ?? []).map((name, i) => {
    const height = isValue ? valueHeight : stationHeight;
    const y = top + (i + 0.5) * height - 3;
    if (named) group.append(svg("text", { class: "detail", x: 12, y }, clip(captions[i], "detail", 80)));
    const row = svg("g", { class: "gauge", "data-gauge": name, transform: `translate(${named ? 92 : 12} ${y})` });
    group.append(row);
    return isValue ? drawValue(row, statement) : drawStation(row, statement);
  });
  return (gauges) => gauges.forEach((gauge, i) => updates[i]?.(gauge));
}

/** @param {SVGElement} row @param {Statement} statement */
function drawValue(row, statement) {
  const text = row.appendChild(svg("text", { class: "reading" }));
  const suffix = is(statement, "origin") ? " active" : "";
  return (/** @type {Gauge} */ { value = "", waiting }) => {
    const shown = typeof value === "number" ? formatNumber(value) + suffix : clip(value, "detail", 100);
    setText(text, waiting ? `${shown}  (${formatNumber(waiting)} waiting)` : shown);
  };
}

/** @param {SVGElement} row @param {Statement} statement */
function drawStation(row, statement) {
  const end = 22 + cells * cellWidth;
  const count = svg("text", { class: "reading waiting", x: 19, "text-anchor": "end" });
  const filled = svg("rect", { class: "filled", x: end, y: -8, height: 16, width: 0 });
  const bars = Array.from({ length: cells }, (_, i) => `M${end - i * cellWidth} -8v16`).join("");
  row.append(count, filled, svg("path", { class: "cells", d: `M22 -8H${end}V8H22${bars}` }));
  const cx = end + radius + 3;
  const core = svg("circle", { class: "core", cx, r: radius - 2 });
  const ring = svg("circle", { class: "ring", r: radius, pathLength: 1, transform: `translate(${cx}) rotate(-90)` });
  const busy = svg("text", { class: "busy", x: cx, "text-anchor": "middle" });
  const share = svg("text", { class: "reading utilization", x: cx + radius + 6 });
  if (!is(statement, "line")) row.append(svg("circle", { class: "track", cx, r: radius }), core, ring, busy, share);

  let shown = "";
  return (/** @type {Gauge} */ gauge) => {
    const percent = gauge.utilization === undefined ? undefined : Math.round(100 * gauge.utilization);
    const now = [gauge.waiting, gauge.busy, gauge.capacity, percent].join();
    if (now === shown) return;
    shown = now;
    const width = Math.min(gauge.waiting, cells) * cellWidth;
    setText(count, brief(gauge.waiting));
    filled.setAttribute("x", String(end - width));
    filled.setAttribute("width", String(width));
    row.classList.toggle("crowded", gauge.waiting > cells);
    core.setAttribute("fill-opacity", String(gauge.capacity ? 0.35 * Math.min(1, gauge.busy / gauge.capacity) : 0));
    ring.setAttribute("stroke-dasharray", `${(percent ?? 0) / 100} 1`);
    setText(busy, gauge.capacity < 10 ? `${brief(gauge.busy)}/${brief(gauge.capacity)}` : brief(gauge.busy));
    setText(share, percent === undefined ? "" : `${percent}%`);
  };
}

const compact = new Intl.NumberFormat("en-US", { notation: "compact" });

/** Words a count in about three characters. @param {number} n */
export function brief(n) {
  return compact.format(n);
}

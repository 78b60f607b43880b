// The live charts of response times and of the lengths of lines.

import { scene } from "./diagram.js";
import { byId, colour, colourCount, formatNumber, formatTime, html, svg, timeUnit } from "./dom.js";
import { on, store } from "./store.js";

const margin = { left: 52, right: 10, top: 8, bottom: 18 };

/** Returns a round distance that cuts a range into at most that many parts. @param {number} range @param {number} parts */
function roundStep(range, parts) {
  const power = 10 ** Math.floor(Math.log10(range / parts));
  return power * ([1, 2, 5].find((factor) => factor * power * parts >= range) ?? 10);
}

/** Gives each curve its resource's colour, if no other has it. @param {Curve[]} curves */
function coloursOf(curves) {
  const wishes = curves.map(({ name }) => scene.tints.get(name.replaceAll(".", "/")));
  const spare = Array.from({ length: colourCount }, (_, i) => colour(i)).filter((c) => !wishes.includes(c));
  return wishes.map((wish, i) => (wish && wishes.indexOf(wish) === i ? wish : (spare.shift() ?? colour(i))));
}

/** @param {HTMLElement} figure @param {number[]} times @param {Curve[]} curves @param {boolean} ofTimes */
function draw(figure, times, curves, ofTimes) {
  const [legend, plot] = [figure.querySelector(".legend"), figure.querySelector("svg")];
  if (!legend || !plot) return;
  const colours = coloursOf(curves);
  // The parts of one graph go by their own names.
  const graph = curves[0]?.name.match(/^[^.[]*\./)?.[0] ?? "";
  const common = curves.every(({ name }) => name.startsWith(graph)) ? graph.length : 0;
  const word = ofTimes ? formatTime : formatNumber;
  const entries = curves.map(({ name, values }, i) => {
    const last = values.filter((value) => value !== null).at(-1);
    const reading = html("b", {}, last === undefined ? "" : word(last));
    return html("span", { class: colours[i] }, name.slice(common), reading);
  });
  legend.replaceChildren(...entries);
  const { width, height } = plot.getBoundingClientRect();
  const [start = 0, end = 0] = [times[0], times.at(-1)];
  if (curves.length === 0 || end <= start) {
    const hint = end > start ? "Nothing to show in this model" : "Play the model to fill this chart";
    return plot.replaceChildren(svg("text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, hint));
  }

  const peak = Math.max(ofTimes ? 0 : 1, ...curves.flatMap((curve) => curve.values.map((value) => value ?? 0))) || 1;
  const [yName, yUnit] = ofTimes ? timeUnit(peak) : ["", 1];
  const yStep = roundStep(peak / yUnit, 4) * yUnit;
  const rows = Math.ceil(peak / yStep);
  const x = (/** @type {number} */ t) =>
    margin.left + ((t - start) / (end - start)) * (width - margin.left - margin.right);
  const y = (/** @type {number} */ v) =>
    height - margin.bottom - (v / (rows * yStep)) * (height - margin.top - margin.bottom);
  plot.replaceChildren();
  for (let row = 0; row <= rows; row++) {
    const level = y(row * yStep);
    const label = row ? `${formatNumber((row * yStep) / yUnit)} ${yName}` : "0";
    plot.append(svg("path", { class: "grid", d: `M${margin.left} ${level}H${width - margin.right}` }));
    plot.append(svg("text", { x: margin.left - 6, y: level, "text-anchor": "end" }, label));
  }
  const [xName, xUnit] = timeUnit(end - start);
  const xStep = roundStep((end - start) / xUnit, Math.max(2, width / 80));
  for (let i = Math.ceil(start / xUnit / xStep), n = 0; n < 20 && x(i * xStep * xUnit) < width - 20; i++, n++) {
    const label = `${Number((i * xStep).toPrecision(12))} ${xName}`;
    plot.append(svg("text", { x: x(i * xStep * xUnit), y: height - 7, "text-anchor": "middle" }, label));
  }
  curves.forEach(({ values }, i) => {
    const points = values.flatMap((value, n) =>
      value === null ? [] : `${x(times[n]).toFixed(1)},${y(value).toFixed(1)}`,
    );
    plot.append(svg("polyline", { class: `curve ${colours[i]}`, points: [points[0], ...points].join(" ") }));
  });
}

export function startCharts() {
  const [responses, lines] = [byId("responses", HTMLElement), byId("lines", HTMLElement)];
  const redraw = () => {
    if (!store.charts) return;
    draw(responses, store.charts.times, store.charts.responses, true);
    draw(lines, store.charts.times, store.charts.lines, false);
  };
  on("charts", redraw);
  window.addEventListener("resize", redraw);
}

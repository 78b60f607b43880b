// Panning and zooming of the diagram.

import { byId } from "./dom.js";

const canvas = byId("canvas", HTMLElement);
const worlds = canvas.querySelectorAll(".world");

const margin = 24;
const [leastScale, mostScale, mostFitted] = [0.03, 3, 1.25];
const legibleScale = 0.35;

const view = { x: 0, y: 0, scale: 1 };
let size = { w: 0, h: 0 };
// Until the user moves the view, it keeps the whole model in sight.
let fitted = true;

function apply() {
  for (const world of worlds) world.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
  canvas.classList.toggle("distant", view.scale < legibleScale);
}

export function fit() {
  const { width, height } = canvas.getBoundingClientRect();
  const scale = Math.min((width - 2 * margin) / size.w, (height - 2 * margin) / size.h, mostFitted);
  view.scale = Math.max(leastScale, scale);
  view.x = (width - size.w * view.scale) / 2;
  view.y = (height - size.h * view.scale) / 2;
  fitted = true;
  apply();
}

/** Tells the size of the diagram. @param {{w: number, h: number}} extent */
export function setExtent({ w, h }) {
  size = { w, h };
  if (fitted) fit();
}

/** @param {number} dx @param {number} dy */
export function pan(dx, dy) {
  view.x += dx;
  view.y += dy;
  fitted = false;
  apply();
}

/** Returns the point of the diagram under the pointer. @param {{clientX: number, clientY: number}} pointer @returns {Point} */
export function pointAt({ clientX, clientY }) {
  const { left, top } = canvas.getBoundingClientRect();
  return [(clientX - left - view.x) / view.scale, (clientY - top - view.y) / view.scale];
}

/** @param {number} factor @param {{clientX: number, clientY: number}} [pointer] what stays put; else the middle */
function zoom(factor, pointer) {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const [x, y] = pointAt(pointer ?? { clientX: left + width / 2, clientY: top + height / 2 });
  const before = view.scale;
  view.scale = Math.min(mostScale, Math.max(leastScale, before * factor));
  pan(x * (before - view.scale), y * (before - view.scale));
}

/** Brings a shape into view, if it is not. @param {Rect} shape */
export function reveal({ x, y }) {
  const { width, height } = canvas.getBoundingClientRect();
  const [left, top] = [view.x + x * view.scale, view.y + y * view.scale];
  if (left < 0 || left > width - margin || top < 0 || top > height - margin) pan(width / 3 - left, height / 3 - top);
}

export function startViewport() {
  const wheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event); // a pinch arrives as a wheel with Ctrl
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  byId("zoom-in", HTMLElement).addEventListener("click", () => zoom(1.4));
  byId("zoom-out", HTMLElement).addEventListener("click", () => zoom(1 / 1.4));
  byId("fit", HTMLElement).addEventListener("click", fit);
  new ResizeObserver(() => fitted && fit()).observe(canvas);
}

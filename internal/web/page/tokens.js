// The moving tokens. A frame tells which blocks each transaction has passed and how many tokens each arc has
// carried; here they travel those ways, a little after the fact.

import { scene, shapeFor } from "./diagram.js";
import { byId, colour, svg } from "./dom.js";
import { entrance, route } from "./routes.js";
import { on, store } from "./store.js";

/** @typedef {{element: SVGElement, at: Point, way: Point[], shape: Shape, pace: number, leaving: boolean}} Sprite */

const layer = byId("tokens", SVGGElement);
const mostSprites = 150;
const mostPulses = 60;
const slowest = 0.22; // pixels a millisecond
const longestTrip = 600; // ms
const spacing = 10;

/** @type {Map<number | string, Sprite>} */
const sprites = new Map();
/** @type {Map<string, number>} */
const classes = new Map();
/** @type {Map<string, number>} */
let passed = new Map();
/** @type {{element: SVGElement, path: SVGPathElement, length: number, start: number}[]} */
let pulses = [];
let [lastFrame, lastPaint, animating] = [-1, 0, false];

/** Returns where the nth token rests on a shape. @param {Shape} shape @param {number} n @returns {Point} */
function perch(shape, n) {
  const [x, y] = entrance(shape);
  return [x - Math.min(n, Math.floor((x - shape.x - 6) / spacing)) * spacing, y];
}

/** Adds the way from the sprite's last shape to another, or to the end. @param {Sprite} sprite @param {Shape} [to] */
function lead(sprite, to) {
  if (sprite.shape.statement.id !== to?.statement.id) {
    sprite.way.push(entrance(sprite.shape), ...route(scene.piece, sprite.shape, to));
  }
  sprite.shape = to ?? sprite.shape;
}

/** @param {number | string} key @param {Token} token @param {Shape} shape */
function spriteFor(key, token, shape) {
  let sprite = sprites.get(key);
  if (sprite || sprites.size >= mostSprites) return sprite;
  if (!token.unit && !classes.has(token.class)) classes.set(token.class, classes.size);
  const kind = token.unit ? "unit" : colour(classes.get(token.class) ?? 0);
  const element = layer.appendChild(svg("circle", { class: `token ${kind}`, r: 5 }));
  sprite = { element, at: entrance(shape), shape, way: [], pace: slowest, leaving: false };
  sprites.set(key, sprite);
  return sprite;
}

/** @param {Token[]} tokens */
function moveTokens(tokens) {
  for (const sprite of sprites.values()) sprite.leaving = true;
  /** @type {Map<Shape, number>} */
  const crowds = new Map();
  for (const token of tokens) {
    // A unit has a sprite in each card, or it would fly to and fro at every interrupt.
    const card = token.unit ? token.path.at(-1)?.split("/")[0] : "";
    const shapes = token.path.flatMap((id) => (!card || id.split("/")[0] === card ? (shapeFor(id) ?? []) : []));
    const last = shapes.at(-1);
    const sprite = last && spriteFor(token.unit ? `${token.unit} in ${card}` : token.id, token, shapes[0]);
    if (!sprite) continue;
    for (const shape of shapes) lead(sprite, shape);
    sprite.leaving = token.ended !== undefined;
    sprite.element.classList.toggle("dropped", token.ended === "dropped");
    if (token.ended) {
      lead(sprite);
    } else {
      const spot = perch(last, crowds.get(last) ?? 0);
      if (distance(spot, sprite.way.at(-1) ?? sprite.at) > 0) sprite.way.push(spot);
      crowds.set(last, (crowds.get(last) ?? 0) + 1);
    }
    sprite.way = sprite.way.slice(-40); // a token that falls behind cuts corners
    const length = sprite.way.reduce((sum, to, i) => sum + distance(sprite.way[i - 1] ?? sprite.at, to), 0);
    sprite.pace = Math.max(slowest, sprite.pace, length / longestTrip);
  }
}

/** @param {Point} a @param {Point} b */
function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** Sends a dot along each arc that has carried a token since the last frame. @param {State["gauges"]} gauges */
function pulseArcs(gauges) {
  const before = passed;
  passed = new Map(
    Object.entries(gauges).flatMap(([id, [gauge]]) => (gauge.passed === undefined ? [] : [[id, gauge.passed]])),
  );
  const start = performance.now();
  for (const { edge } of scene.piece.wires) {
    if (edge?.kind !== "arc" || pulses.length >= mostPulses) continue;
    // A Petri net's arcs count nothing, but carry tokens whenever their transition fires.
    const counter = [edge.id, edge.from, edge.to].find((id) => passed.has(id)) ?? "";
    const path = scene.drawings.get(edge.id)?.element.querySelector("path");
    if (!path || (passed.get(counter) ?? 0) <= (before.get(counter) ?? Infinity)) continue;
    if (pulses.some((pulse) => pulse.path === path && start - pulse.start < longestTrip / 3)) continue;
    const element = layer.appendChild(svg("circle", { class: "token colour0", r: 5 }));
    pulses.push({ element, path, length: path.getTotalLength(), start });
  }
}

/** @param {SVGElement} element @param {Point} at */
function place(element, at) {
  element.setAttribute("transform", `translate(${at})`);
}

function animate() {
  const now = performance.now();
  const elapsed = now - lastPaint;
  lastPaint = now;
  for (const [id, sprite] of sprites) {
    for (let reach = sprite.pace * elapsed; sprite.way.length > 0 && reach > 0;) {
      const [to, left] = [sprite.way[0], distance(sprite.at, sprite.way[0])];
      const share = left > reach ? reach / left : 1;
      sprite.at =
        share < 1 ? [sprite.at[0] + (to[0] - sprite.at[0]) * share, sprite.at[1] + (to[1] - sprite.at[1]) * share] : to;
      if (share === 1) sprite.way.shift();
      reach -= left;
    }
    place(sprite.element, sprite.at);
    if (sprite.way.length > 0) continue;
    sprite.pace = slowest;
    if (sprite.leaving) sprites.delete(id) && sprite.element.remove();
  }
  pulses = pulses.filter(({ element, path, length, start }) => {
    const share = (now - start) / longestTrip;
    if (share >= 1) return element.remove();
    const { x, y } = path.getPointAtLength(share * length);
    place(element, [x, y]);
    return true;
  });
  animating = pulses.length > 0 || [...sprites.values()].some((sprite) => sprite.way.length > 0);
  if (animating) requestAnimationFrame(animate);
}

function follow() {
  const { state } = store;
  if (!state) return;
  // A frame that is shown again, after a new layout, only says where the tokens are.
  const isNew = state.frame !== lastFrame;
  lastFrame = state.frame;
  const resting = () => state.tokens.filter((t) => !t.ended).map((t) => ({ ...t, path: t.path.slice(-1) }));
  moveTokens(isNew ? state.tokens : resting());
  pulseArcs(state.gauges);
  if (animating) return;
  lastPaint = performance.now();
  animate();
}

export function startTokens() {
  for (const topic of /** @type {const} */ (["state", "model", "fold"])) on(topic, follow);
}

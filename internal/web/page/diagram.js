// The diagram: drawn anew when the model or a fold changes, and touched up for each frame of the run.

import { byId, colour, svg } from "./dom.js";
import { layOut } from "./layout.js";
import { link } from "./paths.js";
import { pieceOf } from "./piece.js";
import { drawShape, drawWire } from "./shapes.js";
import { children, lineage, on, store } from "./store.js";
import { setExtent } from "./viewport.js";

/** @typedef {import("./shapes.js").Drawing} Drawing */

// A link no longer than this is always drawn. Longer ones would tangle, so colour stands in for them until
// one of their ends is pointed at.
const shortLink = { across: 330, down: 130 };

const restPerShape = 0.3; // ms

export const scene = {
  piece: pieceOf(),
  /** @type {Map<string, Shape>} */ shapes: new Map(),
  /** The resources' colours, by their ids. @type {Map<string, string>} */ tints: new Map(),
  /** @type {Map<string, Drawing>} */ drawings: new Map(),
};

/** @type {{from: string, to: string, element: SVGElement}[]} */
let links = [];
let hovered = "";

/** Returns the shape of a statement, or of the folded one that hides it. @param {string} id */
export function shapeFor(id) {
  return scene.shapes.get(id) ?? scene.shapes.get(lineage(id).find((s) => scene.shapes.has(s.id))?.id ?? "");
}

/** What is on the screen, by all that its looks depend on. An edit redraws only what it has changed.
 * @type {Map<string, Drawing>} */
let drawn = new Map();
/** @type {Map<string, Drawing>} */
let reusable = new Map();

/** @param {unknown[]} looks @param {() => Drawing} make */
function drawOnce(looks, make) {
  const key = JSON.stringify(looks);
  const drawing = reusable.get(key) ?? make();
  reusable.delete(key);
  drawn.set(key, drawing);
  return drawing;
}

/** Makes these a layer's elements, without touching those that stay. @param {string} id @param {Element[]} elements */
function fillLayer(id, elements) {
  const [layer, wanted] = [byId(id, SVGGElement), new Set(elements)];
  for (const old of [...layer.children]) if (!wanted.has(old)) old.remove();
  let next = layer.firstElementChild;
  for (const element of elements) {
    if (element === next) next = element.nextElementSibling;
    else layer.insertBefore(element, next);
  }
}

function draw() {
  scene.piece = layOut(store.model?.statements ?? []);
  const { shapes, wires } = scene.piece;
  scene.shapes = new Map(shapes.map((shape) => [shape.statement.id, shape]));
  scene.drawings.clear();
  const things = [...store.statements.values()].filter((s) => scene.shapes.get(s.id)?.form === "thing");
  scene.tints = new Map(things.map((thing, i) => [thing.id, colour(i)]));
  [reusable, drawn] = [drawn, new Map()];
  /** @type {Record<"boxes" | "wires" | "shapes", Element[]>} */
  const layers = { boxes: [], wires: [], shapes: [] };
  for (const shape of shapes) {
    const { statement, x, y, ...looks } = shape;
    const { id, head, gauges, uses = [] } = statement;
    const tint = scene.tints.get(id) ?? scene.tints.get(uses[0]) ?? "";
    const drawing = drawOnce([id, head, gauges, tint, looks], () => drawShape(shape, tint));
    drawing.element.setAttribute("transform", `translate(${x} ${y})`);
    scene.drawings.set(id, drawing);
    layers[shape.form === "card" || shape.form === "frame" ? "boxes" : "shapes"].push(drawing.element);
  }
  for (const wire of wires) {
    const drawing = drawOnce([wire], () => drawWire(wire));
    if (wire.edge && wire.kind !== "data") scene.drawings.set(wire.edge.id, drawing);
    layers.wires.push(drawing.element);
    // A task that is drawn with its line shows these tokens already.
    if (drawing.badge && scene.shapes.get(wire.edge?.to ?? "")?.form !== "thing") layers.shapes.push(drawing.badge);
  }
  for (const [id, elements] of Object.entries(layers)) fillLayer(id, elements);
  drawLinks();
  byId("empty", HTMLElement).hidden = shapes.length > 0;
  setExtent(scene.piece);
  /** @type {{warning: string[], error: string[]}} */
  const troubled = { warning: [], error: [] };
  for (const { id, warning } of store.model?.problems ?? []) if (id) troubled[warning ? "warning" : "error"].push(id);
  for (const [severity, ids] of Object.entries(troubled)) mark(severity, ids);
  showSelection();
  showRun();
}

/** Reports whether a link is short, leads to the right, and passes no other block. @param {Shape} from @param {Shape} to */
function isPlain(from, to) {
  const right = from.x + from.w;
  const isShort = to.x <= right + shortLink.across && Math.abs(to.y - from.y) <= shortLink.down;
  if (to.form !== "thing" || to.x < right || !isShort) return false;
  /** @param {Statement} statement @returns {boolean} */
  const isInTheWay = (statement) => {
    const shape = scene.shapes.get(statement.id);
    if (!shape || shape.y > from.y + 28) return false;
    return (shape.x > right && shape.x < to.x && shape.y + shape.h > from.y) || children(statement).some(isInTheWay);
  };
  return !lineage(from.statement.id).slice(-1).some(isInTheWay);
}

function drawLinks() {
  links = [];
  for (const { id, uses = [] } of store.statements.values()) {
    for (const used of uses) {
      const [from, to] = [shapeFor(id), shapeFor(used)];
      if (!from || !to || from === to) continue;
      const length = isPlain(from, to) ? "short" : "";
      const looks = { class: `link ${scene.tints.get(used) ?? ""} ${length}`, d: link(from, to) };
      const { element } = drawOnce([looks], () => ({ element: svg("path", looks) }));
      links.push({ from: from.statement.id, to: to.statement.id, element });
    }
  }
  const elements = links.map(({ element }) => element);
  fillLayer("links", elements);
}

/** @param {string} id */
function drawingFor(id) {
  return (scene.drawings.get(id) ?? scene.drawings.get(shapeFor(id)?.statement.id ?? ""))?.element;
}

/** The elements that have each class. @type {Record<string, (SVGElement | undefined)[]>} */
const marked = {};

/** Gives a class to just these statements. @param {string} name @param {string[]} ids */
export function mark(name, ids) {
  const elements = ids.map(drawingFor);
  for (const element of marked[name] ?? []) if (!elements.includes(element)) element?.classList.remove(name);
  for (const element of elements) element?.classList.toggle(name, true);
  marked[name] = elements;
}

function showSelection() {
  mark("selected", [store.selected]);
  const ends = [store.selected, hovered];
  for (const { from, to, element } of links) element.classList.toggle("lit", ends.includes(from) || ends.includes(to));
}

function showRun() {
  const { state } = store;
  if (!state) return;
  for (const [id, gauges] of Object.entries(state.gauges)) scene.drawings.get(id)?.update?.(gauges);
  const stops = state.breakpoints.flatMap(({ at }) => at ?? []);
  mark("breakpoint", stops);
  mark("current", [state.at ?? ""]);
}

/** Returns the id of the statement that an element is part of. @param {EventTarget | null} target */
export function idAt(target) {
  return (target instanceof Element && target.closest("[data-id]")?.getAttribute("data-id")) || "";
}

export function startDiagram() {
  on("model", draw);
  on("fold", draw);
  on("select", showSelection);
  // A touched-up diagram is painted whole, so a large one is touched less often.
  let timer = 0;
  on("state", () => (timer ||= setTimeout(() => ((timer = 0), showRun()), scene.shapes.size * restPerShape)));
  byId("canvas", HTMLElement).addEventListener("pointerover", ({ target }) => {
    hovered = idAt(target);
    showSelection();
  });
}

// Editing with the pointer. A press that doesn't move is a click; one that does drags a palette's word, a
// statement, a connection, or the background.

import { idAt, mark, scene } from "./diagram.js";
import { byId, svg } from "./dom.js";
import { link } from "./paths.js";
import { edit, latestVersion } from "./server.js";
import { fits, lineage, select, store, toggleFold } from "./store.js";
import { pan, pointAt } from "./viewport.js";

const canvas = byId("canvas", HTMLElement);
const overlay = byId("overlay", SVGGElement);
const ghost = byId("ghost", HTMLElement);
const slack = 5; // pixels that a click may move
const slotReach = 110;

/** @typedef {{move: (event: PointerEvent) => void, drop?: () => void}} Drag */

/** Follows a press until the button is let go. Escape calls it off.
 * @param {PointerEvent} press @param {() => void} click @param {() => Drag} begin */
export function follow(press, click, begin) {
  if (press.button !== 0) return;
  const gesture = new AbortController();
  const { signal } = gesture;
  /** @type {Drag | undefined} */
  let drag;
  const finish = () => {
    gesture.abort();
    overlay.replaceChildren();
    mark("target", []);
    ghost.hidden = true;
  };
  /** @param {PointerEvent} event */
  const move = (event) => {
    if (!drag && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < slack) return;
    (drag ??= begin()).move(event);
  };
  window.addEventListener("pointermove", move, { signal });
  window.addEventListener("pointerup", () => (finish(), drag ? drag.drop?.() : click()), { signal });
  window.addEventListener("pointercancel", finish, { signal });
  window.addEventListener("keydown", ({ key }) => key === "Escape" && finish(), { signal });
}

/** @param {PointerEvent} event */
function elementUnder({ clientX, clientY }) {
  const element = document.elementFromPoint(clientX, clientY);
  return canvas.contains(element) ? element : null;
}

/** Drags a statement, new or not, to a place where it fits.
 * @param {string} word @param {Edit} change lacks only the place @returns {Drag} */
export function dragStatement(word, change) {
  const version = latestVersion();
  const isOutside = (/** @type {Statement} */ s) => !lineage(s.id).some(({ id }) => id === change.id);
  const slots = scene.piece.slots.filter((slot) => fits(word, slot.parent, slot.place) && isOutside(slot.parent));
  const spots = slots.map(({ x, y }) => svg("circle", { class: "slot", cx: x, cy: y, r: 5 }));
  const isBlock = (store.table.get(word)?.place ?? "block") === "block";
  if (isBlock) overlay.replaceChildren(...spots);
  ghost.textContent = word;
  ghost.hidden = false;
  /** @type {Place | undefined} */
  let place;

  /** @param {PointerEvent} event */
  const nearestSlot = (event) => {
    const [x, y] = pointAt(event);
    const distances = slots.map((slot) => Math.hypot(slot.x - x, slot.y - y));
    const nearest = distances.indexOf(Math.min(...distances));
    spots.forEach((spot, i) => spot.classList.toggle("near", i === nearest && distances[i] < slotReach));
    return distances[nearest] < slotReach ? slots[nearest].place : undefined;
  };
  /** What has no wires to lie on goes into the box that it is dropped on, or before its like. @param {string} id */
  const byContainer = (id) => {
    for (const s of lineage(id).filter((s) => isOutside(s) && !s.fixed)) {
      const found = fits(word, s) ? { into: s.id } : fits(word, store.parents.get(s.id)) && { before: s.id };
      if (found) return (mark("target", [s.id]), found);
    }
    mark("target", []);
    return fits(word, undefined) ? {} : undefined;
  };
  return {
    move(event) {
      ghost.style.translate = `${event.clientX + 10}px ${event.clientY + 10}px`;
      const under = elementUnder(event);
      place = !under ? undefined : isBlock ? nearestSlot(event) : byContainer(idAt(under));
      ghost.classList.toggle("homeless", !place);
    },
    drop: () => place && edit({ ...change, place }, version),
  };
}

/** @param {Shape} from @returns {Drag} */
function dragConnection(from) {
  const version = latestVersion();
  const line = overlay.appendChild(svg("path", { class: "link lit" }));
  let to = "";
  return {
    move(event) {
      const [x, y] = pointAt(event);
      line.setAttribute("d", link(from, { x, y, w: 0, h: 0 }));
      to = idAt(elementUnder(event));
      mark("target", [to]);
    },
    drop: () => to && edit({ op: "connect", id: from.statement.id, to }, version),
  };
}

/** @param {PointerEvent} last @returns {Drag} */
function dragView(last) {
  return {
    move(event) {
      pan(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    },
  };
}

/** @param {PointerEvent} press */
function pressed(press) {
  const id = idAt(press.target);
  const [statement, shape] = [store.statements.get(id), scene.shapes.get(id)];
  const isOn = (/** @type {string} */ part) => press.target instanceof Element && press.target.closest(part) !== null;
  const click = () => (statement && isOn(".fold") ? toggleFold(statement) : select(id));
  follow(press, click, () => {
    if (shape && isOn(".port")) return dragConnection(shape);
    // The inside of a card counts as background, which may be out of sight in a large model.
    if (!shape || shape.statement.fixed || isOn(".card > .outline")) return dragView(press);
    return dragStatement(shape.statement.word, { op: "move", id });
  });
}

/** @param {PointerEvent} event */
function resizeSide({ clientX }) {
  document.body.style.setProperty("--side", `clamp(260px, ${innerWidth - clientX}px, 60%)`);
}

export function startPointing() {
  canvas.addEventListener("pointerdown", pressed);
  byId("splitter", HTMLElement).addEventListener("pointerdown", (press) => {
    press.preventDefault();
    const resize = () => ({ move: resizeSide });
    follow(press, () => {}, resize);
  });
}

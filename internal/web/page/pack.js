// Packs pieces to suit a screen. Each, in its turn, takes the highest of the free rectangles that it fits.

import { pieceOf, put } from "./piece.js";

const gap = 24;
const screenShape = 1.4; // width over height
const smallestHole = { w: 130, h: 50 };
const mostHoles = 40; // the older ones are given up, which keeps packing linear

/** @param {Piece[]} pieces */
export function pack(pieces) {
  const widest = Math.max(0, ...pieces.map((piece) => piece.w + gap));
  const side = Math.sqrt(screenShape * pieces.reduce((area, { w, h }) => area + (w + gap) * (h + gap), 0));
  let best = { spots: /** @type {Rect[]} */ ([]), extent: Infinity };
  for (let factor = 0.8; factor < 1.7; factor += 0.05) {
    const spots = fill(pieces, Math.max(widest, factor * side));
    const extent = Math.max(...spots.map(({ x, y, w, h }) => Math.max(x + w, (y + h) * screenShape)));
    if (extent < best.extent) best = { spots, extent };
  }
  const whole = pieceOf();
  pieces.forEach((piece, i) => put(whole, piece, best.spots[i].x, best.spots[i].y));
  return whole;
}

/** @param {Piece[]} pieces @param {number} width */
function fill(pieces, width) {
  /** The largest free rectangles, from the top down. They overlap, and the last has no bottom. */
  let holes = [{ x: 0, y: 0, w: width, h: Infinity }];
  return pieces.map((piece) => {
    const [w, h] = [piece.w + gap, piece.h + gap];
    const { x, y } = holes.find((hole) => hole.w >= w && hole.h >= h) ?? holes[holes.length - 1];
    const spot = { x, y, w, h };
    const rest = holes.flatMap((hole) => without(hole, spot));
    holes = rest
      .filter((hole, i) => !rest.some((other, j) => holds(other, hole) && (j < i || !holds(hole, other))))
      .sort((a, b) => a.y - b.y || a.x - b.x)
      .slice(-mostHoles);
    return spot;
  });
}

/** Returns what is left of a hole on each side of a spot. @param {Rect} hole @param {Rect} spot */
function without(hole, spot) {
  const [right, bottom] = [spot.x + spot.w, spot.y + spot.h];
  if (spot.x >= hole.x + hole.w || right <= hole.x || spot.y >= hole.y + hole.h || bottom <= hole.y) return [hole];
  return [
    { ...hole, w: spot.x - hole.x },
    { ...hole, x: right, w: hole.x + hole.w - right },
    { ...hole, h: spot.y - hole.y },
    { ...hole, y: bottom, h: hole.y + hole.h - bottom },
  ].filter(({ w, h }) => (h === Infinity ? w > 0 : w >= smallestHole.w && h >= smallestHole.h));
}

/** @param {Rect} outer @param {Rect} inner */
function holds(outer, inner) {
  const across = outer.x <= inner.x && inner.x + inner.w <= outer.x + outer.w;
  const down = outer.y <= inner.y && inner.y + inner.h <= outer.y + outer.h;
  return across && down;
}

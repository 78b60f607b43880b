// Lays out a list of declarations: a card for each that has a body, each resource beside the first card that
// uses it, and all of them packed to suit a screen.

import { headed, routine } from "./flowchart.js";
import { gaugeSize } from "./gauges.js";
import { layOutNet } from "./net.js";
import { argumentText, clip, enclose, pieceOf, put, rows, shapeOf, stack, textWidth } from "./piece.js";
import { children, store } from "./store.js";

const gap = 26;
const linkLength = 30;
const screenShape = 1.35; // width over height
const settings = new Set(["model", "param", "experiment", "require", "import", "load"]);

/** @param {Statement[]} declarations @returns {Piece} */
export function layOut(declarations) {
  const hasBody = (/** @type {Statement} */ s) => s.body || store.table.get(s.word)?.body;
  const things = new Map(declarations.filter((s) => !hasBody(s) && !settings.has(s.word)).map((s) => [s.id, s]));
  const cards = declarations.filter(hasBody).map((declaration) => withResources(card(declaration), things));
  const notes = rows(declarations.filter((s) => settings.has(s.word)));
  return pack([...cards, ...[...things.values()].map(thing), notes].filter((piece) => piece.w > 0));
}

/** @param {Statement} statement @returns {Piece} */
function card(statement) {
  const shape = shapeOf(statement, "card");
  const kind = store.table.get(statement.word)?.body;
  const gauges = gaugeSize(statement);
  shape.w = Math.max(shape.w + 12, gauges.w, 130);
  shape.h += gauges.h;
  if (shape.folded) return pieceOf(shape);
  if (kind === "blocks") return enclose(shape, routine(statement), 14, 0);
  const body = statement.body ?? [];
  const contents = statement.edges
    ? layOutNet(statement, (s) => (s.edges ? card(s) : thing(s)))
    : kind === "parts"
      ? parts(body)
      : layOut(body);
  const piece = enclose(shape, contents, 14);
  piece.slots.push({ x: piece.w / 2, y: piece.h - 7, place: { into: statement.id }, parent: statement });
  return piece;
}

/** Lays out a chain's rows, and the commands below them. @param {Statement[]} body */
function parts(body) {
  const commands = pieceOf();
  for (const part of body.filter((s) => s.body)) {
    put(
      commands,
      headed(part, () => routine(part)),
      commands.w && commands.w + 16,
      0,
    );
  }
  return stack(
    [rows(body.filter((s) => !s.body)), commands].filter((piece) => piece.w > 0),
    14,
    true,
  );
}

/** @param {Statement} statement */
function thing(statement) {
  const gauges = gaugeSize(statement);
  const [first, ...others] = statement.args;
  const title = clip(first?.text ?? "", "title");
  const heading = textWidth(title, "title") + textWidth(statement.word, "detail") + 44;
  const w = Math.max(heading, gauges.w, Math.min(textWidth(argumentText(others), "detail") + 24, 190));
  const detail = clip(argumentText(others), "detail", w - 24);
  return pieceOf({ form: "thing", statement, title, detail, x: 0, y: 0, w, h: (detail ? 42 : 28) + gauges.h });
}

/** Takes the things that a card uses out of the map, and puts each level with the block that uses it.
 * @param {Piece} piece @param {Map<string, Statement>} things */
function withResources(piece, things) {
  const shapes = new Map(piece.shapes.map((shape) => [shape.statement.id, shape]));
  const left = piece.w + linkLength;
  let free = 0;
  /** @param {Statement} statement @param {number} level */
  const visit = (statement, level) => {
    level = shapes.get(statement.id)?.y ?? level;
    for (const id of statement.uses ?? []) {
      const used = things.get(id);
      if (!used) continue;
      things.delete(id);
      const resource = thing(used);
      const y = Math.max(free, level - 14);
      put(piece, resource, left, y);
      free = y + resource.h + 12;
    }
    for (const child of children(statement)) visit(child, level);
  };
  visit(piece.shapes[0].statement, 0);
  return piece;
}

/** Packs pieces in their order, at the width that fills a screen best. @param {Piece[]} pieces */
function pack(pieces) {
  const widest = Math.max(0, ...pieces.map((piece) => piece.w));
  const area = pieces.reduce((sum, piece) => sum + (piece.w + gap) * (piece.h + gap), 0);
  const trials = [0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5, 2].map((factor) => {
    const spots = drop(pieces, Math.max(widest, factor * Math.sqrt(area * screenShape)));
    return {
      spots,
      extent: Math.max(...spots.map((spot) => Math.max(spot.x + spot.w, (spot.y + spot.h) * screenShape))),
    };
  });
  const best = trials.reduce((a, b) => (b.extent < a.extent ? b : a));
  const whole = pieceOf();
  pieces.forEach((piece, i) => put(whole, piece, best.spots[i].x, best.spots[i].y));
  return whole;
}

/** Gives each piece the highest free spot within a width. @param {Piece[]} pieces @param {number} width */
function drop(pieces, width) {
  /** The skyline: from each x to the next, all is free below y. */
  let ledges = [{ x: 0, y: 0 }];
  return pieces.map(({ w, h }) => {
    let spot = { x: 0, y: Infinity, w, h };
    for (const { x } of ledges.filter((ledge) => ledge.x + w <= width)) {
      const y = Math.max(...ledges.filter((ledge) => ledge.x >= x && ledge.x < x + w + gap).map((ledge) => ledge.y));
      if (y < spot.y) spot = { x, y, w, h };
    }
    const right = spot.x + w + gap;
    const covered = ledges.filter((ledge) => ledge.x <= right);
    ledges = [
      ...ledges.filter((ledge) => ledge.x < spot.x),
      { x: spot.x, y: spot.y + h + gap },
      { x: right, y: covered[covered.length - 1].y },
      ...ledges.filter((ledge) => ledge.x > right),
    ];
    return spot;
  });
}

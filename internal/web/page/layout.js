// Lays out a list of declarations: a card for each that has a body, each resource beside the first card that
// uses it, and all of them packed to suit a screen.

import { headed, routine } from "./flowchart.js";
import { gaugeSize, isNamed } from "./gauges.js";
import { layOutNet } from "./net.js";
import { pack } from "./pack.js";
import { clip, enclose, headingHeight, pieceOf, put, rows, shapeOf, stack, textWidth, wrap } from "./piece.js";
import { bodyKind, children, is, isFolded } from "./store.js";

const leastStrip = 400;
const linkLength = 30;

const hasContents = (/** @type {Piece} */ piece) => piece.w > 0;

/** @param {Statement[]} declarations @returns {Piece} */
export function layOut(declarations) {
  const hasBody = (/** @type {Statement} */ s) => s.body || bodyKind(s);
  const things = new Map(declarations.filter((s) => !hasBody(s) && !is(s, "setting")).map((s) => [s.id, s]));
  const loadFirst = declarations.filter(hasBody).sort((a, b) => Number(is(b, "origin")) - Number(is(a, "origin")));
  const cards = loadFirst.map((declaration) => withResources(card(declaration), things));
  const packed = pack([...cards, ...[...things.values()].map(thing)]);
  const settings = declarations.filter((s) => is(s, "setting"));
  const notes = strip(settings, Math.max(packed.w, leastStrip));
  return stack([packed, notes].filter(hasContents), 18);
}

/** Lays out statements like words in a paragraph. @param {Statement[]} statements @param {number} width */
function strip(statements, width) {
  const whole = pieceOf();
  let [x, y] = [0, 0];
  for (const statement of statements) {
    const note = pieceOf(shapeOf(statement, "row"));
    if (x > 0 && x + note.w > width) [x, y] = [0, whole.h + 4];
    put(whole, note, x, y);
    x += note.w + 4;
  }
  return whole;
}

/** @param {Statement} statement @returns {Piece} */
function card(statement) {
  const gauges = gaugeSize(statement);
  const isRoutine = bodyKind(statement) === "blocks";
  const contents =
    isFolded(statement) && statement.body?.length ? undefined : isRoutine ? routine(statement) : inside(statement);
  const shape = shapeOf(statement, "card", Math.max(contents?.w ?? 0, 160));
  shape.w = Math.max(shape.w, gauges.w, 120);
  // A source's one count fits beside its first wire.
  if (!contents || !is(statement, "origin") || isNamed(statement)) shape.h += gauges.h && gauges.h + 6;
  if (!contents) return pieceOf(shape);
  if (isRoutine) return enclose(shape, contents, 14, 0);
  const piece = enclose(shape, contents, 14);
  piece.slots.push({ x: piece.w / 2, y: piece.h - 7, place: { into: statement.id }, parent: statement });
  return piece;
}

/** Lays out a body that holds no blocks. @param {Statement} statement */
function inside(statement) {
  if (statement.edges) return layOutNet(statement, (part) => (part.edges ? card(part) : thing(part)));
  return (bodyKind(statement) === "parts" ? parts : layOut)(statement.body ?? []);
}

/** Lays out a chain's rows, and the commands below them. @param {Statement[]} body */
function parts(body) {
  const commands = pieceOf();
  for (const part of body.filter((s) => s.body)) {
    const command = headed(part, () => routine(part));
    put(commands, command, commands.w && commands.w + 16, 0);
  }
  return stack([rows(body.filter((s) => !s.body)), commands].filter(hasContents), 14, true);
}

/** @param {Statement} statement */
function thing(statement) {
  const gauges = gaugeSize(statement);
  const [first, ...others] = statement.args;
  const title = clip(first?.text ?? "", "title");
  const heading = textWidth(title, "title") + textWidth(statement.word, "detail") + 44;
  const { details, width } = wrap(others, 200);
  const size = { w: Math.max(heading, gauges.w, width + 24), h: headingHeight(details) + gauges.h };
  return pieceOf({ form: "thing", statement, title, details, x: 0, y: 0, ...size });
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
      const y = Math.max(free, level);
      put(piece, resource, left, y);
      free = y + resource.h + 12;
    }
    for (const child of children(statement)) visit(child, level);
  };
  visit(piece.shapes[0].statement, 0);
  return piece;
}

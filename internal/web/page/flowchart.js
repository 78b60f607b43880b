// Lays out bodies of blocks as flowcharts that run from top to bottom. The text's nesting is the layout, so no
// wires cross, and an edit moves only what is below or beside it.

import { enclose, pieceOf, put, shapeOf } from "./piece.js";
import { bodyKind, is } from "./store.js";

const step = 22; // the length of a wire between two blocks
const branchGap = 16;
const bend = 12; // between a fork or a merge and its branches

/** Draws a wire through points of a piece, and returns it.
 * @param {Piece} piece @param {Wire["kind"]} kind @param {...Point} points */
function addWire(piece, kind, ...points) {
  /** @type {Wire} */
  const wire = { kind, points };
  piece.wires.push(wire);
  return wire;
}

/** Lays out a body, with a wire and a slot before each block and after the last.
 * @param {Statement} parent @param {"body" | "else"} which */
export function sequence(parent, which) {
  const statements = parent[which] ?? [];
  const pieces = statements.map(block);
  const whole = pieceOf();
  const x = (whole.spine = Math.max(step, ...pieces.map((piece) => piece.spine)));
  /** @param {Place} place @param {Wire["kind"]} kind */
  const lead = (place, kind) => {
    const length = whole.closed && !place.before ? 0 : step;
    if (!whole.closed) addWire(whole, kind, [x, whole.h], [x, whole.h + length]);
    if (length) whole.slots.push({ x, y: whole.h + length / 2, place, parent });
    whole.h += length;
  };
  pieces.forEach((piece, i) => {
    lead({ before: statements[i].id }, "flow");
    put(whole, piece, x - piece.spine, whole.h);
    whole.closed = piece.closed;
  });
  lead(which === "body" ? { into: parent.id } : { else: parent.id }, "join");
  whole.w = Math.max(whole.w, x + step);
  return whole;
}

/** Lays out a declaration's body, down to the mark of its end. @param {Statement} declaration */
export function routine(declaration) {
  const body = sequence(declaration, "body");
  if (is(declaration, "processor")) return repeating(body);
  if (!body.closed) {
    body.wires[body.wires.length - 1].kind = "end";
    body.h += 6;
  }
  body.h += bend;
  return body;
}

/** Adds the wire that leads from a body's end back to its start. @param {Piece} body */
function repeating(body) {
  const whole = pieceOf();
  put(whole, body, bend, 0);
  const x = (whole.spine = body.spine + bend);
  const bottom = body.h;
  if (!body.closed) addWire(whole, "flow", [x, bottom], [2, bottom], [2, 8], [x - 2, 8]);
  whole.h += bend;
  return whole;
}

/** @param {Statement} statement @returns {Piece} */
function block(statement) {
  if (is(statement, "leaves")) return { ...pieceOf(shapeOf(statement, "pill")), closed: true };
  if (is(statement, "branches") || bodyKind(statement) === "parts") return branching(statement);
  const main = statement.body || bodyKind(statement) ? framed(statement) : pieceOf(shapeOf(statement, "block"));
  return statement.else ? withElse(main, statement) : main;
}

/** @param {Statement} statement */
function framed(statement) {
  const shape = shapeOf(statement, "frame");
  if (shape.folded) return pieceOf(shape);
  const body = sequence(statement, "body");
  return enclose(shape, is(statement, "loops") ? repeating(body) : body, 10, 0);
}

/** Lays out a part with a body, such as a chance or a command, below its own name. @param {Statement} part */
export function headed(part, lay = () => sequence(part, "body")) {
  const head = pieceOf(shapeOf(part, "pill"));
  return head.shapes[0].folded ? head : below(head, lay());
}

/** @param {Piece} upper @param {Piece} lower */
function below(upper, lower) {
  const whole = pieceOf();
  whole.spine = Math.max(upper.spine, lower.spine);
  put(whole, upper, whole.spine - upper.spine, 0);
  put(whole, lower, whole.spine - lower.spine, upper.h);
  whole.closed = lower.closed;
  return whole;
}

/** @param {Statement} statement */
function branching(statement) {
  const head = pieceOf(shapeOf(statement, "branch"));
  if (head.shapes[0].folded) return head;
  if (bodyKind(statement) === "blocks") {
    return below(head, fan([sequence(statement, "body"), sequence(statement, "else")], ["yes", "no"]));
  }
  const parts = statement.body ?? [];
  const branches = fan(parts.map((part) => headed(part)));
  branches.slots.push({ x: branches.spine, y: bend / 2, place: { into: statement.id }, parent: statement });
  return below(head, branches);
}

/** Puts branches side by side between a fork and a merge. @param {Piece[]} branches @param {string[]} labels */
function fan(branches, labels = []) {
  const whole = pieceOf();
  const fork = labels.length ? bend + 8 : bend; // with room for the labels
  const top = labels.length ? fork : fork + bend;
  const spines = branches.map((branch, i) => {
    const left = i ? whole.w + branchGap : 0;
    put(whole, branch, left, top);
    return left + branch.spine;
  });
  const x = (whole.spine = spines.length ? (spines[0] + spines[spines.length - 1]) / 2 : 0);
  const merge = Math.max(whole.h, top);
  whole.closed = branches.length > 0 && branches.every((branch) => branch.closed);
  whole.h = whole.closed ? merge : merge + bend / 2;
  branches.forEach((branch, i) => {
    const bx = spines[i];
    const wire = addWire(whole, "join", [x, 0], [x, fork], [bx, fork], [bx, top + (labels.length ? 4 : 0)]);
    wire.label = labels[i];
    if (!branch.closed) addWire(whole, "join", [bx, top + branch.h - 4], [bx, merge], [x, merge], [x, whole.h]);
  });
  return whole;
}

/** Puts a block's else to its right. @param {Piece} main @param {Statement} statement */
function withElse(main, statement) {
  const whole = pieceOf();
  const other = sequence(statement, "else");
  const top = 14;
  const left = Math.max(main.w + branchGap, main.w + 40 - other.spine);
  put(whole, main, 0, 0);
  put(whole, other, left, top + 4);
  const [x, ex] = [(whole.spine = main.spine), left + other.spine];
  const wire = addWire(whole, "join", [main.w, top], [ex, top], [ex, top + 8]);
  wire.label = "else";
  if (!other.closed) {
    whole.h += bend;
    addWire(whole, "join", [ex, top + other.h], [ex, whole.h - 4], [x, whole.h - 4], [x, whole.h]);
  }
  addWire(whole, "join", [x, main.h], [x, whole.h]);
  return whole;
}

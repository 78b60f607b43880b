// Pieces, the unit of layout, and the captions that give a statement its size.

import { isFolded } from "./store.js";

const widestText = 210;
const mostLines = 3;
const briefArguments = 14; // characters; no more than this stay beside the word
const longestCaption = 80; // characters; measuring more is wasted

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
const family = getComputedStyle(document.body).fontFamily;
const fonts = { title: `600 12px ${family}`, detail: `11px ${family}` };

let rulerFont = ""; // setting a font costs more than measuring

/** @param {string} text @param {keyof fonts} font */
export function textWidth(text, font) {
  if (font !== rulerFont) ruler.font = fonts[(rulerFont = font)];
  return Math.ceil(ruler.measureText(text).width);
}

/** Shortens a text to fit a width. @param {string} text @param {keyof fonts} font */
export function clip(text, font, width = widestText) {
  if (textWidth(text, font) <= width) return text;
  const kept = [...text].slice(0, longestCaption);
  while (kept.length > 1 && textWidth(`${kept.join("")}…`, font) > width) kept.pop();
  return `${kept.join("")}…`;
}

/** @param {Argument[]} args */
function argumentText(args) {
  return args.map((arg) => arg.text).join(", ");
}

/** Breaks arguments into a few lines, and returns them with their width. @param {Argument[]} args */
export function wrap(args, width = widestText) {
  /** @type {string[]} */
  const lines = [];
  for (const { text } of args) {
    const joined = `${lines.at(-1)}, ${text}`;
    if (lines.length === mostLines || (lines.length > 0 && textWidth(joined, "detail") <= width))
      lines[lines.length - 1] = joined;
    else lines.push(text);
  }
  const details = lines.map((line) => clip(line, "detail", Math.max(width, widestText)));
  return { details, width: Math.max(0, ...details.map((line) => textWidth(line, "detail"))) };
}

/** Returns the height of a title with these lines below it. @param {string[]} details */
export function headingHeight(details) {
  return 28 + 14 * details.length;
}

/** Returns a statement's shape at the origin, with its word and first argument as the title, and the others below.
 * @param {Statement} statement @param {Form} form @returns {Shape} */
export function shapeOf(statement, form, room = widestText) {
  const { args, word, label } = statement;
  const slim = form === "row" || form === "pill";
  const isBrief = form !== "card" && argumentText(args).length <= briefArguments;
  const leading = slim || isBrief ? args.length : args[0] && !args[0].named ? 1 : 0;
  const words = [label && `${label}:`, word, argumentText(args.slice(0, leading))].filter(Boolean).join(" ");
  const font = form === "row" ? "detail" : "title";
  const title = clip(words, font, form === "row" ? 2 * widestText : widestText);
  const { details, width } = wrap(args.slice(leading), room);
  const folded = statement.body?.length ? isFolded(statement) : undefined;
  const w = Math.max(textWidth(title, font) + (folded === undefined ? 0 : 20), width) + (form === "branch" ? 40 : 26);
  const size = slim ? { w, h: 22 } : { w: Math.max(w, 84), h: headingHeight(details) };
  return { form, statement, title, details, folded, x: 0, y: 0, ...size };
}

/** Returns a piece that holds one shape, or nothing. @param {Shape} [shape] @returns {Piece} */
export function pieceOf(shape) {
  const [w, h] = shape ? [shape.w, shape.h] : [0, 0];
  return { w, h, spine: w / 2, closed: false, shapes: shape ? [shape] : [], wires: [], slots: [] };
}

/** Moves a part's contents into the whole, which grows to hold them.
 * @param {Piece} whole @param {Piece} part @param {number} x @param {number} y */
export function put(whole, part, x, y) {
  for (const item of [...part.shapes, ...part.slots]) {
    item.x += x;
    item.y += y;
  }
  for (const wire of part.wires) wire.points = wire.points.map(([px, py]) => [px + x, py + y]);
  for (const shape of part.shapes) whole.shapes.push(shape);
  for (const wire of part.wires) whole.wires.push(wire);
  for (const slot of part.slots) whole.slots.push(slot);
  whole.w = Math.max(whole.w, x + part.w);
  whole.h = Math.max(whole.h, y + part.h);
}

/** Grows a shape into a box with the contents below its heading.
 * @param {Shape} shape @param {Piece} contents @param {number} margin at the sides @param {number} [gap] above and below */
export function enclose(shape, contents, margin, gap = margin) {
  const top = shape.h + gap;
  shape.w = Math.max(shape.w, contents.w + 2 * margin);
  shape.h = top + contents.h + gap;
  const piece = pieceOf(shape);
  const left = (shape.w - contents.w) / 2;
  put(piece, contents, left, top);
  piece.spine = left + contents.spine;
  shape.inlet = [piece.spine, top];
  return piece;
}

/** Puts pieces one below the other. @param {Piece[]} pieces @param {number} gap */
export function stack(pieces, gap, centred = false) {
  const whole = pieceOf();
  const width = Math.max(0, ...pieces.map((piece) => piece.w));
  pieces.forEach((piece, i) => put(whole, piece, centred ? (width - piece.w) / 2 : 0, whole.h + (i ? gap : 0)));
  whole.spine = whole.w / 2;
  return whole;
}

/** Returns rows of one width for statements that are only read. @param {Statement[]} statements */
export function rows(statements) {
  const shapes = statements.map((statement) => shapeOf(statement, "row"));
  const width = Math.max(0, ...shapes.map((shape) => shape.w));
  const widened = shapes.map((shape) => pieceOf({ ...shape, w: width }));
  return stack(widened, 3);
}

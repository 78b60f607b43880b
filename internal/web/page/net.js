// Lays out a precedence graph or a Petri net from left to right.

import { arrange, middle, vertex } from "./layers.js";
import { clip, headingHeight, pieceOf, put, shapeOf, stack, textWidth, wrap } from "./piece.js";

const columnGap = 66;
const placeSize = 38;
const portGap = 9;
const loopHeight = 20;

/** @param {Statement} net @param {(part: Statement) => Piece} layOutLarge for parts that have contents or gauges */
export function layOutNet(net, layOutLarge) {
  const edges = net.edges ?? [];
  const drawn = new Set(edges.filter((edge) => edge.kind !== "data").map((edge) => edge.id));
  const parts = (net.body ?? []).filter((part) => !drawn.has(part.id));
  const looping = new Set(edges.filter((edge) => edge.from === edge.to).map((edge) => edge.from));
  const pieces = parts.map((part) => {
    const piece = isLarge(part) ? layOutLarge(part) : small(part);
    return looping.has(part.id) ? stack([pieceOf(), piece], loopHeight) : piece;
  });
  const vertices = new Map(parts.map((part, i) => [part.id, vertex(pieces[i].w, pieces[i].h)]));
  const at = (/** @type {string} */ id) => /** @type {import("./layers.js").Vertex} */ (vertices.get(id));
  const links = edges.filter((edge) => edge.from !== edge.to);
  const loops = edges.filter((edge) => edge.from === edge.to);
  const ends = links.map((edge) => [at(edge.from), at(edge.to)]);
  const ways = arrange([...vertices.values()], ends, columnGap);

  const whole = pieceOf();
  parts.forEach((part, i) => put(whole, pieces[i], at(part.id).x, at(part.id).y));
  /** @param {Edge} edge @param {Point[]} points */
  const addWire = (edge, points) => whole.wires.push({ kind: edge.kind, label: edge.label, edge, points });
  const bodies = new Map(parts.map((part, i) => [at(part.id), pieces[i].shapes[0]]));
  const leaving = ports(ways, (way) => [way[0], way[1]]);
  const entering = ports(ways, (way) => [way[way.length - 1], way[way.length - 2]]);
  ways.forEach((way, i) => {
    const [first, last] = [way[0], way[way.length - 1]].map((v) => bodies.get(v) ?? v);
    /** @type {Point[]} */
    const points = [[first.x + first.w, middle(first) + leaving[i]]];
    for (const v of way.slice(1, -1)) {
      points.push([v.x, v.y], [v.x + v.w, v.y]);
      whole.h = Math.max(whole.h, v.y + 4);
    }
    points.push([last.x, middle(last) + entering[i]]);
    addWire(links[i], way[0] === at(links[i].from) ? points : points.reverse());
  });
  for (const edge of loops) {
    const { x, y, w } = bodies.get(at(edge.from)) ?? at(edge.from);
    addWire(edge, [
      [x + w / 2 + 12, y],
      [x + w / 2 - 12, y],
    ]);
  }
  return whole;
}

/** @param {Statement} part */
function isLarge(part) {
  return part.edges !== undefined || part.word === "repository" || part.args.some((arg) => arg.field === "servers");
}

/** @param {Statement} part */
function small(part) {
  const title = clip(part.name ?? part.head, "title", 150);
  if (part.word === "port") return pieceOf({ ...shapeOf(part, "pill"), title, w: 52 });
  if (part.word === "arc") return pieceOf(shapeOf(part, "row")); // one whose ends are unknown
  const shape = { statement: part, title, details: [], x: 0, y: 0 };
  if (part.word === "place") {
    // The name stands below the circle; the same room above keeps the circle in the middle.
    const piece = { ...pieceOf(), w: Math.max(placeSize, textWidth(title, "title")), h: placeSize + 16 };
    put(piece, pieceOf({ ...shape, form: "place", w: placeSize, h: placeSize }), (piece.w - placeSize) / 2, 8);
    return piece;
  }
  const undrawn = part.args.slice(1).filter((arg) => !["reads", "writes"].includes(arg.field));
  const { details, width } = wrap(undrawn, 110);
  const w = Math.max(textWidth(title, "title"), width, 30) + 22;
  return pieceOf({ ...shape, form: "task", details, w, h: headingHeight(details) });
}

/** Spreads the edges that meet one side of a vertex, in the order of their other ends, and returns their offsets.
 * @template {Rect} V @param {V[][]} ways @param {(way: V[]) => V[]} ends the vertex and the one next to it */
function ports(ways, ends) {
  /** @type {Map<V, number[]>} */
  const sides = new Map();
  ways.forEach((way, i) => sides.set(ends(way)[0], [...(sides.get(ends(way)[0]) ?? []), i]));
  const offsets = ways.map(() => 0);
  for (const [v, side] of sides) {
    side.sort((a, b) => middle(ends(ways[a])[1]) - middle(ends(ways[b])[1]));
    const gap = Math.min(portGap, (0.6 * v.h) / side.length);
    side.forEach((i, n) => (offsets[i] = (n - (side.length - 1) / 2) * gap));
  }
  return offsets;
}

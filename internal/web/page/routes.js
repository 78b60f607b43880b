// Finds the way that a token takes along the wires, from one block to the next or to the end.

const tolerance = 9; // wires that meet may overlap by a little

/** The wires of a layout by the x at which they begin, from the top down. @type {WeakMap<Piece, Map<number, Wire[]>>} */
const indexes = new WeakMap();

/** @param {Piece} piece */
function indexOf(piece) {
  let index = indexes.get(piece);
  if (index) return index;
  indexes.set(piece, (index = new Map()));
  for (const wire of piece.wires.filter(({ edge }) => !edge).sort((a, b) => a.points[0][1] - b.points[0][1])) {
    const x = Math.round(wire.points[0][0]);
    index.set(x, [...(index.get(x) ?? []), wire]);
  }
  return index;
}

/** Returns where a wire enters a shape or, for a card, where its first wire begins. @param {Shape} shape @returns {Point} */
export function entrance({ form, x, y, w, inlet = [w / 2, 0] }) {
  return [x + inlet[0], form === "card" ? y + inlet[1] : y - 5];
}

/** Returns the corners of the way between two shapes, or none if no wire leads there without passing a block.
 * @param {Piece} piece @param {Shape} from @param {Shape} [to] without it, the end of the body */
export function route(piece, from, to) {
  const index = indexOf(piece);
  const seen = new Set();
  /** @param {Point} at @returns {Point[] | undefined} */
  const onward = ([x, y]) => {
    const below =
      index.get(Math.round(x))?.filter((wire) => wire.points[0][1] > y - tolerance && !seen.has(wire)) ?? [];
    for (const wire of below.filter(({ points }) => points[0][1] === below[0].points[0][1])) {
      seen.add(wire);
      const end = wire.points[wire.points.length - 1];
      if (to ? wire.kind === "flow" && isNear(end, entrance(to)) : wire.kind === "end")
        return to ? wire.points.slice(0, -1) : wire.points;
      const rest = wire.kind === "join" && onward(end);
      if (rest) return [...wire.points, ...rest];
    }
    return undefined;
  };
  const [x, y] = entrance(from);
  return onward([x, from.form === "card" ? y : from.y + tolerance]) ?? [];
}

/** @param {Point} a @param {Point} b */
function isNear(a, b) {
  return Math.abs(a[0] - b[0]) < 1 && Math.abs(a[1] - b[1]) < tolerance;
}

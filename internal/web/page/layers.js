// Places the vertices of a directed graph in columns, after Sugiyama: reverse the edges that close cycles, give
// each vertex the column of its longest path, let long edges pass each column as a vertex of no size, order each
// column by the mean height of the neighbours, and move every vertex as near to that height as its column allows.

/** @typedef {Rect & {column: number, left: Vertex[], right: Vertex[]}} Vertex */

const sweeps = 8;
const vertexGap = 14;
const edgeGap = 14;

/** @param {number} w @param {number} h @returns {Vertex} */
export function vertex(w, h, column = 0) {
  return { x: 0, y: 0, w, h, column, left: [], right: [] };
}

/** @param {Rect} box */
export function middle(box) {
  return box.y + box.h / 2;
}

/** Sets the vertices' x and y, and returns for each link the vertices on its way, from left to right.
 * @param {Vertex[]} vertices @param {Vertex[][]} links pairs, none from a vertex to itself @param {number} columnGap */
export function arrange(vertices, links, columnGap) {
  const order = forwardOrder(vertices, links);
  const position = new Map(order.map((v, i) => [v, i]));
  const rank = (/** @type {Vertex} */ v) => position.get(v) ?? 0;
  const forward = links.map(([a, b]) => (rank(a) < rank(b) ? [a, b] : [b, a]));
  const next = successors(vertices, forward);
  for (const v of order) for (const w of next(v)) w.column = Math.max(w.column, v.column + 1);
  for (const v of [...order].reverse()) {
    if (v.column === 0 && next(v).length) v.column = Math.min(...next(v).map((w) => w.column)) - 1;
  }

  /** @type {Vertex[][]} */
  const columns = [];
  const enter = (/** @type {Vertex} */ v) => ((columns[v.column] ??= []).push(v), v);
  vertices.forEach(enter);
  const ways = forward.map(([a, b]) => {
    const way = [a];
    for (let column = a.column + 1; column <= b.column; column++) {
      const v = column === b.column ? b : enter(vertex(0, 0, column));
      v.left.push(way[way.length - 1]);
      way[way.length - 1].right.push(v);
      way.push(v);
    }
    return way;
  });
  locate(columns.filter(Boolean), columnGap);
  return ways;
}

/** @param {Vertex[]} vertices @param {Vertex[][]} links */
function successors(vertices, links) {
  const next = new Map(vertices.map((v) => [v, /** @type {Vertex[]} */ ([])]));
  for (const [a, b] of links) next.get(a)?.push(b);
  return (/** @type {Vertex} */ v) => next.get(v) ?? [];
}

/** Orders the vertices so that only edges that close a cycle lead backwards: depth first, in reverse postorder.
 * @param {Vertex[]} vertices @param {Vertex[][]} links */
function forwardOrder(vertices, links) {
  const next = successors(vertices, links);
  const entered = new Set(links.map(([, b]) => b));
  const seen = new Set();
  const finished = [];
  for (const root of [...vertices.filter((v) => !entered.has(v)), ...vertices]) {
    if (seen.has(root)) continue;
    seen.add(root);
    for (const path = [root]; path.length > 0;) {
      const unseen = next(path[path.length - 1]).find((w) => !seen.has(w));
      if (unseen) path.push(unseen);
      else finished.push(...path.splice(-1));
      seen.add(unseen);
    }
  }
  return finished.reverse();
}

/** @param {Vertex[][]} columns @param {number} columnGap */
function locate(columns, columnGap) {
  let x = 0;
  for (const column of columns) {
    const width = Math.max(...column.map((v) => v.w));
    for (const v of column) {
      v.w ||= width; // a passing edge runs level across the column
      v.x = x + (width - v.w) / 2;
    }
    x += width + columnGap;
    settle(column, () => [], false);
  }
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const column of columns) settle(column, (v) => v.left, true);
    for (const column of [...columns].reverse()) settle(column, (v) => v.right, true);
  }
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const column of columns) settle(column, (v) => [...v.left, ...v.right], false);
  }
  const all = columns.flat();
  const top = all.reduce((least, v) => Math.min(least, v.y), Infinity);
  for (const v of all) v.y -= top;
}

/** Moves a column's vertices towards their neighbours. Those that would collide move as one group.
 * @param {Vertex[]} column @param {(v: Vertex) => Vertex[]} neighbours @param {boolean} reorder */
function settle(column, neighbours, reorder) {
  const wishes = column.map((v) => {
    const near = neighbours(v);
    return { v, y: near.length ? near.reduce((sum, n) => sum + middle(n), 0) / near.length : middle(v), offset: 0 };
  });
  if (reorder) wishes.sort((a, b) => a.y - b.y);
  /** @type {{sum: number, count: number}[]} */
  const groups = [];
  let offset = 0;
  wishes.forEach((wish, i) => {
    column[i] = wish.v;
    wish.offset = offset;
    const group = { sum: wish.y - wish.v.h / 2 - offset, count: 1 };
    for (let above; (above = groups.at(-1)) && above.sum / above.count > group.sum / group.count; groups.pop()) {
      group.sum += above.sum;
      group.count += above.count;
    }
    groups.push(group);
    offset += wish.v.h + (wish.v.h ? vertexGap : edgeGap);
  });
  for (const { sum, count } of groups) {
    for (const wish of wishes.splice(0, count)) wish.v.y = sum / count + wish.offset;
  }
}

// The outlines of wires and links, as SVG path data.

const corner = 7;

/** Joins points by straight lines with round corners. @param {Point[]} all */
export function elbows(all) {
  const points = all.filter(([x, y], i) => i === 0 || x !== all[i - 1][0] || y !== all[i - 1][1]);
  /** @param {Point} from @param {Point} to */
  const toward = ([x, y], [tx, ty]) => {
    const share = Math.min(0.5, corner / Math.hypot(tx - x, ty - y));
    return [x + (tx - x) * share, y + (ty - y) * share];
  };
  const bends = points.slice(1, -1).map((p, i) => `L${toward(p, points[i])}Q${p} ${toward(p, points[i + 2])}`);
  return `M${points[0]}${bends.join("")}L${points.at(-1)}`;
}

/** Joins points by curves that pass each of them level. @param {Point[]} points */
export function curves(points) {
  const segments = points.slice(1).map(([x, y], i) => {
    const [px, py] = points[i];
    return `C${(px + x) / 2} ${py} ${(px + x) / 2} ${y} ${x} ${y}`;
  });
  return `M${points[0]}${segments.join("")}`;
}

/** Joins two points of a shape's top by an arch. @param {Point[]} points */
export function arch([[x, y], [tx, ty]]) {
  return `M${x} ${y}C${x + 12} ${y - 26} ${tx - 12} ${ty - 26} ${tx} ${ty}`;
}

/** Joins the facing sides of two shapes. @param {Rect} from @param {Rect} to */
export function link(from, to) {
  const level = (/** @type {Rect} */ box) => box.y + Math.min(box.h / 2, 21);
  /** @type {(box: Rect, side: number) => Point} */
  const at = (box, side) => [box.x + side, level(box)];
  if (to.x >= from.x + from.w) return curves([at(from, from.w), at(to, 0)]);
  if (from.x >= to.x + to.w) return curves([at(from, 0), at(to, to.w)]);
  const right = Math.max(from.x + from.w, to.x + to.w) + 50;
  return `M${from.x + from.w} ${level(from)}C${right} ${level(from)} ${right} ${level(to)} ${to.x + to.w} ${level(to)}`;
}

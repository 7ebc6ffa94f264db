// Routes an edge between two placed figures, and finds a free place for the number on it.
import { widthOf } from "./figures.js";

export const NUMBER_SIZE = 10.5;
const SAMPLES = 24;

const overlap = (one, other) =>
  one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

export const around = ({ x, y }, width, height) => ({
  left: x - width / 2,
  right: x + width / 2,
  top: y - height / 2,
  bottom: y + height / 2,
});

/** Says whether a box around a point touches a figure's disc or label. */
function touches(figure, point, width, height) {
  const dx = Math.max(Math.abs(point.x - figure.x) - width / 2, 0);
  const dy = Math.max(Math.abs(point.y - figure.y) - height / 2, 0);
  if (dx * dx + dy * dy < (figure.radius + 5) ** 2) return true;
  if (figure.isInside || dx > figure.labelWidth / 2) return false;
  return point.y + height / 2 > figure.y + figure.radius && point.y - height / 2 < figure.y + figure.below;
}

/** A quadratic curve from rim to rim. `bend` is how far its control point lies aside, as a share of its length. */
class Curve {
  constructor(from, to, bend) {
    this.bend = bend;
    this.control = { x: (from.x + to.x) / 2 - bend * (to.y - from.y), y: (from.y + to.y) / 2 + bend * (to.x - from.x) };
    this.ends = [from, to].map(({ x, y, radius }) => {
      const angle = Math.atan2(this.control.y - y, this.control.x - x);
      return { x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle), angle };
    });
  }

  at(along) {
    const [[from, to], rest] = [this.ends, 1 - along];
    const on = (axis) => rest * rest * from[axis] + 2 * rest * along * this.control[axis] + along * along * to[axis];
    return { x: on("x"), y: on("y") };
  }

  get path() {
    const [from, control, to] = [this.ends[0], this.control, this.ends[1]].map(
      (point) => `${point.x.toFixed(1)} ${point.y.toFixed(1)}`,
    );
    return `M${from}Q${control} ${to}`;
  }
}

/**
 * Tries a curve for each of the bends, and returns the first that is least hidden by other figures or off the stage.
 */
export function route({ figures, bounds }, { first, second }, bends) {
  const [from, to] = [figures[first], figures[second]];
  const others = figures.filter((figure) => figure !== from && figure !== to);
  let best = null;
  for (const bend of bends) {
    const curve = new Curve(from, to, bend);
    let hidden = 0;
    for (let sample = 1; sample < SAMPLES; sample++) {
      const point = curve.at(sample / SAMPLES);
      hidden += !overlap(around(point, 0, 0), bounds) || others.some((figure) => touches(figure, point, 6, 6));
    }
    if (!best || hidden < best.hidden) best = { curve, hidden };
    if (!hidden) break;
  }
  return best.curve;
}

/**
 * Returns a box on a curve for a text, clear of all figures and of the boxes in `taken`, and adds it to `taken`.
 * Returns null if there is no room.
 */
export function placeNumber(figures, curve, text, taken) {
  const [width, height] = [widthOf(text, NUMBER_SIZE, 400) + 8, NUMBER_SIZE + 4];
  for (const along of [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9]) {
    const point = curve.at(along);
    const box = around(point, width + 2, height + 2);
    if (
      !taken.some((other) => overlap(other, box)) &&
      !figures.some((figure) => touches(figure, point, width, height))
    ) {
      taken.push(box);
      return { ...point, width, height };
    }
  }
  return null;
}

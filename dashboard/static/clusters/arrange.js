// Places the groups' figures by simulated annealing. It is seeded, so that a view always looks the same at one size.
import { takenBy } from "./figures.js";

const GAP = 6;

/** Returns a seeded random generator (Mulberry32). */
function randomFrom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/**
 * Returns the meta-edges that should stand out: each group's two heaviest. In a dense network nearly all groups touch,
 * so showing all would hide everything. A pool of modules touches every group heavily, so its edges come last.
 */
export function mainEdges(edges, groups) {
  if (edges.length <= 2 * groups.length) return edges;
  const taken = groups.map((group) => (group.isPool ? 1 : 0));
  const pools = ({ first, second }) => groups[first].isPool + groups[second].isPool;
  return edges
    .toSorted((one, other) => pools(one) - pools(other) || other.edges - one.edges)
    .filter(({ first, second }) => Math.min(taken[first]++, taken[second]++) < 2);
}

function toSegment(x, y, from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = Math.min(Math.max(((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.sqrt((from.x + along * dx - x) ** 2 + (from.y + along * dy - y) ** 2);
}

const turn = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
const cross = (a, b, c, d) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;

/** Returns the free space between two boxes along the axis that parts them most. It is negative if they overlap. */
function clearance(one, other) {
  const across = Math.abs(one.x - other.x) - one.side - other.side;
  const down = Math.max(other.y - other.above - one.y - one.below, one.y - one.above - other.y - other.below);
  return across > 0 && down > 0 ? Math.sqrt(across * across + down * down) : Math.max(across, down);
}

class Annealing {
  constructor(figures, edges, main, width, height, centre) {
    Object.assign(this, { width, height, centre, random: randomFrom(figures.length) });
    this.boxes = figures.map(({ side, above, below }, number) => ({ number, side, above, below, x: 0, y: 0 }));
    this.spacing = Math.min(Math.sqrt((width * height) / figures.length), 0.5 * height);
    this.air = Math.max(this.spacing - Math.sqrt(takenBy(figures) / figures.length), 2 * GAP);
    const totals = figures.map(() => 0);
    for (const edge of edges) for (const end of [edge.first, edge.second]) totals[end] += edge.edges;
    this.pulls = figures.map(() => new Float64Array(figures.length));
    for (const { first, second, edges: count } of edges) {
      this.pulls[first][second] = this.pulls[second][first] = count / Math.sqrt(totals[first] * totals[second]);
    }
    // A line is its two ends, and how much it matters that it is short and clear.
    const heaviest = Math.max(...main.map((edge) => edge.edges));
    this.lines = main.map((edge) => [
      this.boxes[edge.first],
      this.boxes[edge.second],
      0.5 + (1.5 * edge.edges) / heaviest,
    ]);
    this.linesAt = this.boxes.map((box) => this.lines.filter((line) => line.includes(box)));
    for (const box of this.boxes) this.put(box, this.random() * width, this.random() * height);
  }

  put(box, x, y) {
    box.x = Math.min(Math.max(x, box.side), this.width - box.side);
    box.y = Math.min(Math.max(y, box.above), this.height - box.below);
  }

  /** Returns the part of the cost that depends on where one box is. */
  cost(box, firmness) {
    const { spacing, air, width, height } = this;
    const pulls = this.pulls[box.number];
    const blocks = (obstacle, line) => {
      if (obstacle === line[0] || obstacle === line[1]) return 0;
      const reach = (obstacle.side + (obstacle.above + obstacle.below) / 2) / 2 + 8;
      return (
        2 *
        line[2] *
        Math.max(
          1 - toSegment(obstacle.x, obstacle.y + (obstacle.below - obstacle.above) / 2, line[0], line[1]) / reach,
          0,
        )
      );
    };
    const offCentre = ((box.x - width / 2) / width) ** 2 + ((box.y - height / 2) / height) ** 2;
    const margin = Math.min(box.x - box.side, width - box.x - box.side, box.y - box.above, height - box.y - box.below);
    let cost = offCentre * (box.number === this.centre ? 60 : 0.4) + 0.6 * Math.max(1 - margin / (0.3 * air), 0) ** 2;
    for (const other of this.boxes) {
      if (other === box) continue;
      const free = clearance(box, other);
      if (free < 1.4 * air) cost += 3 * (1 - Math.max(free, 0) / (1.4 * air)) ** 2;
      if (free < GAP) cost += (firmness * (2 * GAP - free)) / spacing;
      cost += (pulls[other.number] * Math.sqrt((box.x - other.x) ** 2 + (box.y - other.y) ** 2)) / spacing;
    }
    for (const line of this.lines) cost += blocks(box, line);
    for (const line of this.linesAt[box.number]) {
      cost += 0.12 * line[2] * (((line[0].x - line[1].x) ** 2 + (line[0].y - line[1].y) ** 2) / spacing ** 2);
      for (const other of this.boxes) cost += blocks(other, line);
      for (const other of this.lines) if (cross(line[0], line[1], other[0], other[1])) cost += 0.35;
    }
    return cost;
  }

  run(steps) {
    const { boxes, random } = this;
    const any = () => boxes[Math.floor(random() * boxes.length)];
    for (let step = 0; step < steps; step++) {
      const done = step / steps;
      const [heat, firmness] = [2.5 * 0.002 ** done, 4 * 60 ** done];
      const [box, other, luck] = [any(), any(), random()];
      const moved = luck < 0.2 && other !== box ? [box, other] : [box];
      const cost = () => moved.reduce((sum, mover) => sum + this.cost(mover, firmness), 0);
      const [before, places] = [cost(), moved.map((mover) => [mover.x, mover.y])];
      const reach = luck > 0.93 ? this.width : this.spacing * 1.5 * 0.06 ** done;
      const putAt = (targets) => {
        for (const [index, mover] of moved.entries()) this.put(mover, ...targets[index]);
      };
      if (moved.length === 2) putAt(places.toReversed());
      else this.put(box, box.x + (random() - 0.5) * reach, box.y + (random() - 0.5) * reach);
      if (cost() - before > -heat * Math.log(random())) putAt(places);
    }
    return boxes.every((box) => boxes.every((other) => other === box || clearance(box, other) >= 1));
  }
}

/**
 * Returns places at which no figures overlap, on a stage that is `scale` times as large as the given one. The scale is
 * 1 unless they cannot be fitted. `centre` is a figure to keep in the middle, or null.
 */
export function arrange(figures, edges, main, width, height, centre) {
  const needs = figures.flatMap((figure) => [(2 * figure.side) / width, (figure.above + figure.below) / height]);
  for (let scale = Math.max(1, Math.sqrt(takenBy(figures) / (0.6 * width * height)), ...needs); ; scale *= 1.06) {
    const annealing = new Annealing(figures, edges, main, scale * width, scale * height, centre);
    if (annealing.run(Math.min(2000 * figures.length, 24000))) {
      const { boxes } = annealing;
      const shiftX =
        scale * width -
        Math.min(...boxes.map((box) => box.x - box.side)) -
        Math.max(...boxes.map((box) => box.x + box.side));
      const shiftY =
        scale * height -
        Math.min(...boxes.map((box) => box.y - box.above)) -
        Math.max(...boxes.map((box) => box.y + box.below));
      return { scale, places: boxes.map(({ x, y }) => ({ x: x + shiftX / 2, y: y + shiftY / 2 })) };
    }
  }
}

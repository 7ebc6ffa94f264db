// Where a static site's layout has its nodes: in Rows for a fabric, or at Points for a node-link map. Both say what is
// at a point, and how to mark and frame a node.
import { ACCENT } from "../map/surface.js";
import { load } from "./files.js";

const GRASP = 8; // CSS pixels by which the pointer may miss a node.

export const loadPlaces = (path) =>
  load(`${path}/places.json`, (places) => (places.zones ? new Rows(places) : new Points(places)));

/** Returns the marks that lie where most of them do, as `bulk` in dashboard/core/framing.py does. */
export function withoutStrays(marks) {
  const sample = marks.filter((_, index) => index % Math.ceil(marks.length / 500) === 0);
  const distance = (one, other) => Math.hypot(one.at[0] - other.at[0], one.at[1] - other.at[1]);
  const radii = sample.map(
    (one) => Float64Array.from(sample, (other) => distance(one, other)).sort()[sample.length >> 1],
  );
  const radius = Math.min(...radii);
  const within = (reach) => marks.filter((mark) => distance(mark, sample[radii.indexOf(radius)]) <= reach * radius);
  return within(4).length === marks.length ? marks : within(1.75);
}

const selectedLabel = (text, node, x, y, more) => ({
  text,
  node,
  x,
  y,
  size: 13,
  priority: 5e12,
  bold: true,
  colour: ACCENT,
  ...more,
});

class Rows {
  constructor(content) {
    Object.assign(this, content);
    this.rowOf = [];
    this.widest = [];
    for (const [row, node] of this.nodes.entries()) this.rowOf[node] = row;
    const { start, stop, row: rows } = this.zones;
    rows.forEach((row, zone) => {
      const known = this.widest[row];
      if (!known || stop[zone] - start[zone] > known[1] - known[0]) this.widest[row] = [start[zone], stop[zone]];
    });
  }

  #line(row) {
    return [this.first[row], row + 0.5, this.last[row] + 1, row + 0.5];
  }

  probe([x, y], _scale, names) {
    const row = Math.floor(y);
    const zone = this.zones.start.findLastIndex((start) => start <= x);
    const facts = row in this.nodes ? [["Row", names.label(this.nodes[row])]] : [];
    if (x < this.zones.stop[zone]) facts.push(["Zone", names.label(this.nodes[this.zones.row[zone]])]);
    const onRow = this.first[row] <= x && x < this.last[row] + 1;
    return { node: onRow ? this.nodes[row] : null, facts, lines: onRow ? [this.#line(row)] : [] };
  }

  /** A node is found at its widest zone, or else where its row starts. */
  mark(node, names) {
    const row = this.rowOf[node];
    const [start, stop] = this.widest[row] ?? [this.first[row], this.first[row] + 1];
    const label = selectedLabel(names.label(node), node, (start + stop) / 2, row + 0.5, {
      anchor: [0.5, 1],
      shift: [0, -14],
    });
    return { at: [0, row], box: [start, row, stop, row + 1], lines: [this.#line(row)], label };
  }
}

class Points {
  constructor(content) {
    Object.assign(this, content);
  }

  probe([x, y], [scale], names) {
    let [node, nearest] = [null, GRASP / scale];
    this.x.forEach((across, other) => {
      const apart = Math.abs(across - x) <= nearest ? Math.hypot(across - x, this.y[other] - y) : Infinity;
      if (apart <= nearest) [node, nearest] = [other, apart];
    });
    if (node === null) return { node };
    const facts = [
      ["Node", names.label(node)],
      ["Neighbours", names.degrees[node].toLocaleString("en")],
    ];
    return { node, facts, labels: [this.mark(node, names).label] };
  }

  mark(node, names) {
    const [x, y] = [this.x[node], this.y[node]];
    return {
      at: [x, y],
      box: [x, y, x, y],
      lines: [],
      label: selectedLabel(names.label(node), node, x, y, { anchor: [0, 0.5], shift: [15, 0] }),
    };
  }
}

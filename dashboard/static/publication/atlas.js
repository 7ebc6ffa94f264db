// The modules of a static site's map of regions: which lie at a point, and what there is to say about each.
import { load } from "./files.js";

export const loadAtlas = (path) => load(`${path}/atlas.json`, (content) => new Atlas(content));

/** Says whether a point lies in a polygon, by the even-odd rule. */
export function isInside(polygon, { x, y }) {
  const crosses = ([x0, y0], [x1, y1]) => y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  return polygon.filter((corner, index) => crosses(corner, polygon.at(index - 1))).length % 2 === 1;
}

class Atlas {
  constructor(content) {
    Object.assign(this, content);
    this.parts = new Map();
    for (const [number, module] of Object.entries(this.modules)) {
      module.number = Number(number);
      if (!this.parts.has(module.parent)) this.parts.set(module.parent, []);
      this.parts.get(module.parent).push(module);
    }
  }

  /** Returns the modules that show at a scale and hold a point, from the region down. */
  pathAt([x, y], scale, parent = -1) {
    // Siblings come largest first, and the smaller are drawn on top.
    const found = this.parts.get(parent)?.findLast((part) => part.appears <= scale && isInside(part.outline, { x, y }));
    return found ? [found, ...this.pathAt([x, y], scale, found.number)] : [];
  }

  /** Returns the modules that hold the middle of a box and are a fair part of it. */
  whereabouts([left, top, right, bottom]) {
    const least = this.fairPart * Math.min(right - left, bottom - top);
    return this.pathAt([(left + right) / 2, (top + bottom) / 2], Infinity).filter(({ radius }) => radius >= least);
  }

  /** Returns what a server answers when the pointer is on a module, or on none. */
  hit(module) {
    if (!module) return { node: null };
    const lines = module.outline.slice(1).map((corner, index) => [...module.outline[index], ...corner]);
    return { node: null, module: module.number, key: module.key, facts: module.facts, lines };
  }
}

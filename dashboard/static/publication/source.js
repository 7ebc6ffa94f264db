// The map's source in a static site. It reads tiles from files, and from other files what a server would answer.
import { View, zoomOf } from "../map/camera.js";
import { Source } from "../map/tiles.js";
import { loadAtlas } from "./atlas.js";
import { fileUrl, isLoaded, load } from "./files.js";
import { loadNames } from "./names.js";
import { loadPlaces } from "./places.js";

const [TILE, LABELS] = [1, 2]; // These flags are written by static_site/publish.py.
const ENLARGED = 2; // Zoom levels beyond the deepest tiles.
const NAMES_BEHIND = 0.75; // Zoom levels by which an atlas's names lag behind its tiles.
const FEW_NODES = 100_000; // The names of more are not fetched for mere hovering.

async function inflate(text) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  return new Uint8Array(
    await new Response(packed.stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer(),
  );
}

export function viewOf([left, top, right, bottom], [width, height]) {
  const zooms = [width / (right - left), height / (bottom - top)].map(zoomOf);
  return new View((left + right) / 2, (top + bottom) / 2, ...zooms, width, height);
}

export function loadMap(number) {
  const path = `maps/${number}`;
  return load(`${path}/map.json`, async (map) => {
    for (const layer of map.layers) layer.flags = await inflate(layer.flags);
    return { ...map, path };
  });
}

export class Published extends Source {
  /** `marks` are those of the selected nodes, as places.js makes them. */
  constructor({ info, path, layers, block, fields, hasAtlas }, marks) {
    const deepest = Math.max(...layers.map((layer) => layer.levels[0]));
    const x = { ...info.x, deepest: Math.min(deepest + ENLARGED, info.x.deepest) };
    super({ info: { ...info, x }, path, query: {} });
    Object.assign(this, { layers, block, fields, hasAtlas, marks });
    /** This is the scale, in CSS pixels to a unit, at which the deepest tiles are sharp. */
    this.sharpest = (info.tile_size * 2 ** deepest) / info.x.span;
  }

  /** Returns the published pair of zoom levels that is nearest to the pair that a view calls for. */
  layerOf(view) {
    const [across, down] = super.levelsOf(view);
    const off = ({ levels: [x, y] }) => 100 * Math.abs(x - across) + Math.abs(y - down - 0.1);
    return this.layers.reduce((best, layer) => (off(layer) < off(best) ? layer : best));
  }

  levelsOf(view) {
    return this.layerOf(view).levels;
  }

  #has(flag, { levels: [levelX, levelY], place: [column, row] }) {
    const { x, y, flags } = this.layers.find(({ levels }) => levels[0] === levelX && levels[1] === levelY);
    return column >= x[0] && column < x[1] && Boolean(flags[(row - y[0]) * (x[1] - x[0]) + column - x[0]] & flag);
  }

  tileUrl(address) {
    return fileUrl(`${this.path}/${address.join("/")}.png`);
  }

  tilesOf(view) {
    return super.tilesOf(view).filter((tile) => this.#has(TILE, tile));
  }

  url(route, more) {
    return `${this.path}/${route}?${new URLSearchParams(more)}`;
  }

  answer = async (url) => {
    const query = new URLSearchParams(url.split("?")[1]);
    const numbers = (name) => query.get(name).split(",").map(Number);
    if (query.has("box")) return this.#labels(viewOf(numbers("box"), numbers("pixels")));
    if (query.has("module")) return this.module(query.get("module"));
    const isCheap = document.body.dataset.nodes <= FEW_NODES || isLoaded("names.json");
    return this.probe(numbers("at"), numbers("scale"), isCheap);
  };

  /** Returns what lies at a point: a node if one is in reach and `findsNodes`, or else a module. */
  async probe(at, scale, findsNodes = true) {
    const atlas = this.hasAtlas ? await loadAtlas(this.path) : null;
    if (findsNodes && !(scale[0] < atlas?.nodesFrom)) {
      const [places, names] = await Promise.all([loadPlaces(this.path), loadNames()]);
      const found = places.probe(at, scale, names);
      if (found.node !== null || !atlas) return found;
    }
    return atlas?.hit(atlas.pathAt(at, scale[0]).at(-1)) ?? null;
  }

  async module(number) {
    const atlas = await loadAtlas(this.path);
    return atlas.hit(atlas.modules[number]);
  }

  async #labels(view) {
    // Tiles come from the next deeper level and are shrunk. An atlas's names of that level would hide each other.
    const less = this.hasAtlas ? NAMES_BEHIND : 0;
    const paths = super
      .tilesOf(new View(view.x, view.y, view.zoomX - less, view.zoomY - less, view.width, view.height))
      .filter((tile) => this.#has(LABELS, tile))
      .map(({ levels: [across, down], place }) => {
        const name = place.map((index) => Math.floor(index / this.block)).join("-");
        return `${this.path}/${across}/${down}/labels/${name}.json`;
      });
    const read = (rows) =>
      rows.map((row) => Object.fromEntries(this.fields.map((field, index) => [field, row[index]])));
    const blocks = await Promise.all([...new Set(paths)].map((path) => load(path, read)));
    // A label that can slide is in each block that it reaches.
    return [...new Map(blocks.flat().map((label) => [`${label.x} ${label.y} ${label.text}`, label])).values()];
  }
}

// Fetching, keeping and drawing tiles, for the map, its overview and its magnifier together.
import { setBusy } from "../activity.js";
import { serverUrl } from "../dom.js";

const AT_ONCE = 4; // Of a browser's six connections to a host. Labels and hovering need the others.
const KEPT_PIXELS = 40e6;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [250, 8000]; // Each wait is twice the one before.

const tileRatio = () => (devicePixelRatio >= 1.5 ? 2 : 1);

/** A source gives the addresses of the tiles of one layout in one style. */
export class Source {
  /**
   * These are selected nodes that the tiles do not show, each with a `label` and `lines`. Only a static site has any.
   */
  marks = [];

  constructor({ info, path, query }) {
    Object.assign(this, { info, path, query });
    // Tiles of another style can stand in for these, if things lie at the same places in them.
    this.geometry = JSON.stringify([info.version, query.shadows, query.subset, query.arrangement]);
    this.key = JSON.stringify(query);
  }

  /** Returns the address of one of the page's own routes for this layout. */
  url(route, more) {
    return serverUrl(`map/${this.path}/${route}`, { ...this.query, ...more });
  }

  /** Returns the zoom level of each axis that suits a view. */
  levelsOf(view) {
    const level = (levels, zoom) => {
      const exact = zoom + Math.log2(levels.span / this.info.tile_size / tileRatio());
      return Math.min(Math.max(Math.ceil(exact - 0.01), 0), levels.deepest);
    };
    return [level(this.info.x, view.zoomX), level(this.info.y, view.zoomY)];
  }

  tileUrl(address) {
    const query = tileRatio() === 1 ? this.query : { ...this.query, ratio: tileRatio() };
    return serverUrl(`tiles/${this.path}/${address.join("/")}.png`, query);
  }

  /** Returns the tiles that a view needs, the middle ones first. */
  tilesOf(view) {
    const [left, top, right, bottom] = view.box;
    const { extent } = this.info;
    const cut = (levels, level, low, high, start, end) => {
      const size = levels.span / 2 ** level;
      const first = Math.max(Math.floor((Math.max(low, start - size / 4) - levels.origin) / size), 0);
      const stop = Math.min(Math.ceil((Math.min(high, end + size / 4) - levels.origin) / size), 2 ** level);
      return Array.from({ length: Math.max(stop - first, 0) }, (_, step) => {
        const from = levels.origin + (first + step) * size;
        return { level, index: first + step, from, to: from + size, off: (from + size / 2 - (low + high) / 2) / size };
      });
    };
    const [across, down] = this.levelsOf(view);
    const rows = cut(this.info.y, down, top, bottom, extent.top, extent.bottom);
    return cut(this.info.x, across, left, right, extent.left, extent.right)
      .flatMap((x) =>
        rows.map((y) => ({
          url: this.tileUrl([x.level, y.level, x.index, y.index]),
          place: [x.index, y.index],
          box: [x.from, y.from, x.to, y.to],
          levels: [x.level, y.level],
          off: Math.hypot(x.off, y.off),
          source: this,
        })),
      )
      .sort((a, b) => a.off - b.off);
  }
}

const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const holds = (a, b) => a[0] <= b[0] && a[1] <= b[1] && a[2] >= b[2] && a[3] >= b[3];

export class Tiles {
  #kept = new Map(); // By URL, the least recently drawn first.
  #wanted = new Map([["map", []]]); // By who wants them. The map comes before its overview and its magnifier.
  #fetching = new Map();
  #failed = new Map(); // By URL: the cause, how often, and whether the next try is still to wait.

  constructor(onArrival) {
    this.onArrival = onArrival;
  }

  /** Replace what one viewer wants. A request that nobody wants any more is dropped, and so never rendered. */
  want(viewer, tiles) {
    this.#wanted.set(viewer, tiles);
    this.#pump();
  }

  wantNothing() {
    this.#wanted = new Map([["map", []]]);
    this.#pump();
  }

  /** Fetch everything anew. */
  forget() {
    this.#kept.clear();
    this.onArrival();
  }

  /**
   * This says why a wanted tile keeps failing, if one does. The first few failures do not count, because the tiles of a
   * replaced layout fail until the page hears of the change.
   */
  get failure() {
    return [...this.#failed.values()].find((failure) => failure.times > 3)?.cause;
  }

  /** Whether every wanted tile has come. */
  get isLoaded() {
    return [...this.#wanted.values()].flat().every((tile) => this.#kept.has(tile.url));
  }

  #pump() {
    const wanted = [...this.#wanted.values()].flat();
    const urls = new Set(wanted.map((tile) => tile.url));
    for (const [url, request] of this.#fetching) {
      if (!urls.has(url)) {
        request.abort();
        this.#fetching.delete(url);
      }
    }
    for (const url of this.#failed.keys()) if (!urls.has(url)) this.#failed.delete(url);
    for (const tile of wanted) {
      const known = this.#kept.has(tile.url) || this.#fetching.has(tile.url) || this.#failed.get(tile.url)?.isWaiting;
      if (!known && this.#fetching.size < AT_ONCE) this.#fetch(tile);
    }
    setBusy("tiles", this.#fetching.size + this.#failed.size > 0, this);
  }

  async #fetch(tile) {
    const request = new AbortController();
    this.#fetching.set(tile.url, request);
    try {
      // The browser keeps a tile for ever, even a damaged one, so another try must go past its cache.
      const cache = this.#failed.has(tile.url) ? "reload" : "default";
      const headers = this.#wanted.get("map").includes(tile) ? {} : { Priority: "u=5" }; // Others' maps go first too.
      const reply = await fetch(tile.url, { signal: request.signal, cache, headers });
      if (!reply.ok)
        throw new Error((await reply.json().catch(() => null))?.error ?? `the server answered ${reply.status}`);
      this.#keep({ ...tile, image: await createImageBitmap(await reply.blob()) });
      this.#failed.delete(tile.url);
    } catch (error) {
      if (!request.signal.aborted)
        this.#fail(tile.url, error instanceof TypeError ? "the server does not answer" : error.message);
    }
    if (this.#fetching.get(tile.url) === request) this.#fetching.delete(tile.url);
    this.onArrival();
    this.#pump();
  }

  #fail(url, cause) {
    const times = this.#failed.get(url)?.times ?? 0;
    const failure = { cause: cause.replace(/\.$/, ""), times: times + 1, isWaiting: true };
    this.#failed.set(url, failure);
    const retry = () => {
      failure.isWaiting = false;
      this.#pump();
    };
    setTimeout(retry, Math.min(FIRST_RETRY_MS * 2 ** times, LAST_RETRY_MS));
  }

  #keep(tile) {
    this.#kept.set(tile.url, tile);
    for (const [url, old] of this.#kept) {
      if (this.#kept.size * tile.image.width ** 2 <= KEPT_PIXELS) break;
      old.image.close();
      this.#kept.delete(url);
    }
  }

  /**
   * Draw in device pixels. Where a tile has not come yet, the nearest ones in zoom and style stand in.
   * The canvas is marked as busy for as long as there is nothing to draw on it.
   */
  draw(context, source, view) {
    const rectangle = (box) => {
      const corners = [...view.toScreen(box[0], box[1]), ...view.toScreen(box[2], box[3])];
      const [left, top, right, bottom] = corners.map((place) => Math.round(place * devicePixelRatio + 0.01));
      return [left, top, right - left, bottom - top];
    };
    const paint = (tile, box) => {
      const part = [0, 1, 2, 3].map((side) => (side < 2 ? Math.max : Math.min)(tile.box[side], box[side]));
      const across = tile.image.width / (tile.box[2] - tile.box[0]);
      const down = tile.image.height / (tile.box[3] - tile.box[1]);
      const cut = [(part[0] - tile.box[0]) * across, (part[1] - tile.box[1]) * down];
      context.drawImage(
        tile.image,
        ...cut,
        (part[2] - part[0]) * across,
        (part[3] - part[1]) * down,
        ...rectangle(part),
      );
      this.#kept.delete(tile.url);
      this.#kept.set(tile.url, tile);
    };
    const related = [...this.#kept.values()].filter((tile) => tile.source.geometry === source.geometry);
    const tiles = source.tilesOf(view);
    let isBlank = tiles.length > 0;
    for (const needed of tiles) {
      const exact = this.#kept.get(needed.url);
      const distance = ({ levels, source: other }) =>
        Math.abs(levels[0] - needed.levels[0]) +
        Math.abs(levels[1] - needed.levels[1]) +
        (other.key !== source.key) / 2;
      const nearest = exact ? [exact] : related.filter((tile) => overlap(tile.box, needed.box));
      nearest.sort((a, b) => distance(a) - distance(b));
      const enough = nearest.findIndex((tile) => holds(tile.box, needed.box));
      for (const tile of (enough < 0 ? nearest : nearest.slice(0, enough + 1)).reverse()) paint(tile, needed.box);
      isBlank &&= !nearest.length;
    }
    context.canvas.setAttribute("aria-busy", isBlank);
  }
}

// The camera holds the map's viewport, and animates its moves. A zoom is the base-2 logarithm of the number of device
// pixels to a unit of the layout.

const MARGIN = { left: 70, top: 60, right: 50, bottom: 50 }; // CSS pixels around the whole layout, for labels.
const CLEARANCE = 30; // CSS pixels between what is sought and what would cover it.
const NO_INSET = { left: 0, top: 0, right: 0 };
const CLOSE_UP = 16; // CSS pixels to a fabric's cell, at which flying to something small stops.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const mix = (from, to, share) => from + (to - from) * share;

/** A view is a box of the layout shown on a canvas. It never changes. Lengths on the screen are in CSS pixels. */
export class View {
  constructor(x, y, zoomX, zoomY, width, height) {
    Object.assign(this, { x, y, zoomX, zoomY, width, height });
    this.scaleX = 2 ** zoomX / devicePixelRatio;
    this.scaleY = 2 ** zoomY / devicePixelRatio;
  }

  at(x, y) {
    return new View(x, y, this.zoomX, this.zoomY, this.width, this.height);
  }

  toScreen(x, y) {
    return [(x - this.x) * this.scaleX + this.width / 2, (y - this.y) * this.scaleY + this.height / 2];
  }

  toWorld(x, y) {
    return [(x - this.width / 2) / this.scaleX + this.x, (y - this.height / 2) / this.scaleY + this.y];
  }

  get box() {
    return [...this.toWorld(0, 0), ...this.toWorld(this.width, this.height)];
  }
}

export const zoomOf = (scale) => Math.log2(scale * devicePixelRatio);

export class Camera {
  /**
   * Without a lock, a wide fabric is stretched to the window's height until its cells are square. The lock "stretch"
   * keeps the present stretch, and "square" keeps cells square.
   */
  lock = "";
  atHome = true;
  /** Every pan, zoom and return to the whole layout sets this. Whoever wants to notice the next one clears it. */
  wasSteered = false;
  #stretch = 0;
  #path = null;
  #sought = null; // The box that was last framed, until the map is moved in another way.
  #legend = null; // The box of the screen that the whole layout keeps clear of.
  #latestLegend = null;
  #inset = NO_INSET; // What that adds to the margins.

  constructor(onMove) {
    this.onMove = onMove;
  }

  /** Take a layout and a size, and keep looking at the same place. */
  set(info, width, height) {
    Object.assign(this, { info, width, height });
    this.#legend = this.#latestLegend;
    this.#fitWhole();
    const old = this.target;
    this.#go(this.atHome || !old ? this.#home() : this.#make(old.x, old.y, old.zoomX), null);
  }

  /** Finds the zoom that shows the whole layout. If the legend would cover it, it goes beside or below that. */
  #fitWhole() {
    const legend = this.#legend;
    this.#fitWithin(NO_INSET);
    if (!legend) return;
    const [{ extent }, home] = [this.info, this.#home()];
    const [[left, top], [right]] = [home.toScreen(extent.left, extent.top), home.toScreen(extent.right, extent.top)];
    if (legend.bottom <= top || legend.right + CLEARANCE <= left || right + CLEARANCE <= legend.left) return;
    const beside =
      legend.left < CLEARANCE
        ? { ...NO_INSET, left: Math.max(legend.right + CLEARANCE - MARGIN.left, 0) }
        : { ...NO_INSET, right: Math.max(this.width - legend.left + CLEARANCE - MARGIN.right, 0) };
    const below = { ...NO_INSET, top: Math.max(legend.bottom + CLEARANCE - MARGIN.top, 0) };
    const areaWithin = (inset) => {
      this.#fitWithin(inset);
      return this.homeZoom + this.#zoomY(this.homeZoom);
    };
    this.#fitWithin(areaWithin(beside) >= areaWithin(below) ? beside : below);
  }

  #fitWithin(inset) {
    this.#inset = inset;
    const [{ info }, width, height] = [this, this.width - inset.left - inset.right, this.height - inset.top];
    const { left, top, right, bottom } = info.extent;
    const fit = (size, margins, length) => {
      const [roomy, tight] = [margins, margins / 3].map((margin) => zoomOf(Math.max(size - margin, 40) / length));
      // Tight margins are better than a fabric of half the size.
      return Math.max(this.#sharp(roomy), info.stretches ? Math.floor(tight) : roomy);
    };
    const across = fit(width, MARGIN.left + MARGIN.right, right - left);
    const down = fit(height, MARGIN.top + MARGIN.bottom, bottom - top);
    const deepest = zoomOf((info.tile_size * 2 ** info.x.deepest) / info.x.span);
    this.closeUp = Math.round(info.stretches ? zoomOf(CLOSE_UP) : deepest - 2);
    this.homeZoom = Math.min(across, down, this.closeUp + 1);
    this.fullHeight = Math.min(down, this.closeUp);
    this.limits = [this.homeZoom - 1, Math.floor(deepest)];
  }

  /**
   * Rounds a fabric's zoom down, because its lines are sharp and free of moire only at a whole zoom. That does not
   * matter once a cell is smaller than a pixel.
   */
  #sharp(zoom) {
    return this.info.stretches && zoom > 0 ? Math.floor(zoom + 0.02) : zoom;
  }

  #zoomY(zoom) {
    if (!this.info.stretches || this.lock === "square") return zoom;
    return this.lock ? Math.min(this.#sharp(zoom + this.#stretch), this.limits[1]) : Math.max(zoom, this.fullHeight);
  }

  #make(x, y, zoom) {
    const { left, top, right, bottom } = this.info.extent;
    zoom = clamp(zoom, ...this.limits);
    const view = new View(x, y, zoom, this.#zoomY(zoom), this.width, this.height);
    const [slackX, slackY] = [(0.4 * this.width) / view.scaleX, (0.4 * this.height) / view.scaleY];
    return view.at(clamp(x, left - slackX, right + slackX), clamp(y, top - slackY, bottom + slackY));
  }

  #home() {
    const { left, top, right, bottom } = this.info.extent;
    const view = this.#make((left + right) / 2, (top + bottom) / 2, this.homeZoom);
    const inset = this.#inset;
    const shift = [MARGIN.left + inset.left - MARGIN.right - inset.right, MARGIN.top + inset.top - MARGIN.bottom];
    return view.at(view.x - shift[0] / 2 / view.scaleX, view.y - shift[1] / 2 / view.scaleY);
  }

  /** Moves to a view. `between` gives the view at each share of the way; without it the map jumps. */
  #go(target, between, milliseconds = 0) {
    const still = !between || matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.target = target;
    this.#path = still ? null : { between, start: performance.now(), milliseconds };
    if (still) this.view = target;
    this.onMove();
  }

  /** Advance to now, and say whether it is still moving. */
  step() {
    if (!this.#path) return false;
    const share = (performance.now() - this.#path.start) / this.#path.milliseconds;
    this.view = share >= 1 ? this.target : this.#path.between(share);
    if (share >= 1) this.#path = null;
    return share < 1;
  }

  setLock(lock) {
    this.#stretch = this.target.zoomY - this.target.zoomX;
    this.lock = lock;
    this.set(this.info, this.width, this.height);
  }

  panBy(across, down) {
    const { x, y, scaleX, scaleY } = this.view;
    this.centre(x - across / scaleX, y - down / scaleY);
  }

  centre(x, y) {
    [this.atHome, this.#sought, this.wasSteered] = [false, null, true];
    this.#go(this.#make(x, y, this.target.zoomX), null);
  }

  /** Zoom about a point of the screen. */
  zoomTo(zoom, [across, down] = [this.width / 2, this.height / 2]) {
    const from = this.view;
    const [x, y] = from.toWorld(across, down);
    const about = (level) => {
      const { scaleX, scaleY } = this.#make(x, y, level);
      return this.#make(x - (across - this.width / 2) / scaleX, y - (down - this.height / 2) / scaleY, level);
    };
    const target = about(zoom);
    [this.atHome, this.#sought, this.wasSteered] = [false, null, true];
    this.#go(target, (share) => about(mix(from.zoomX, target.zoomX, 1 - (1 - share) ** 2)), 200);
  }

  /** Zoom at once, and carry what was at one point of the screen to another, as two fingers do. */
  pinch(amount, from, [across, down]) {
    const [x, y] = this.view.toWorld(...from);
    const { zoomX, scaleX, scaleY } = this.#make(x, y, this.view.zoomX + amount);
    [this.atHome, this.#sought, this.wasSteered] = [false, null, true];
    this.#go(this.#make(x - (across - this.width / 2) / scaleX, y - (down - this.height / 2) / scaleY, zoomX), null);
  }

  /** Zoom in or out to the next whole zoom. On the way out, stop at the zoom that shows the whole layout. */
  zoomStep(direction, point) {
    const now = this.target.zoomX;
    const next = direction > 0 ? Math.floor(now + 0.3) + 1 : Math.ceil(now - 0.3) - 1;
    if (direction < 0 && now > this.homeZoom + 1e-6 && next <= this.homeZoom) this.goHome();
    else this.zoomTo(next, point);
  }

  goHome(animate = true) {
    this.#legend = this.#latestLegend;
    this.#fitWhole();
    this.#fly(this.#home(), animate);
    this.atHome = this.wasSteered = true;
  }

  /** Show exactly this viewport again, as nearly as the window's shape allows. */
  restore([left, top, right, bottom]) {
    const zoom = zoomOf(this.width / (right - left));
    const whole = Math.abs(zoom - Math.round(zoom)) < 0.02 || (this.info.stretches && zoom > 0);
    this.#fly(this.#make((left + right) / 2, (top + bottom) / 2, whole ? Math.round(zoom) : zoom), false);
  }

  /** Zoom in on a box as far as still shows all of it. */
  frame([left, top, right, bottom], animate = true) {
    const across = zoomOf((0.75 * this.width) / (right - left));
    const down = zoomOf((0.85 * this.height) / (bottom - top));
    const zoom = Math.max(Math.floor(Math.min(across, down, this.closeUp)), this.homeZoom);
    const view = this.#make((left + right) / 2, (top + bottom) / 2, zoom);
    // A zone's links hang from its row, so the row goes near the top.
    const lift = this.info.stretches && bottom - top === 1 && right - left > 1 ? (0.25 * this.height) / view.scaleY : 0;
    if (zoom === this.homeZoom) this.goHome(animate);
    else this.#fly(this.#make(view.x, view.y + lift, zoom), animate);
    this.#sought = [left, top, right, bottom];
  }

  /**
   * Keeps the whole layout clear of the legend. A legend changes with the zoom, so room that was given to it is not
   * taken back until it is closed: otherwise the two could chase each other for ever.
   */
  #makeRoomFor(legend) {
    const old = this.#legend;
    this.#latestLegend = legend;
    if (!this.view || !this.atHome || !(legend || old)) return;
    if (old && legend && old.left <= legend.left && old.right >= legend.right && old.bottom >= legend.bottom) return;
    const isGrowing = old && legend && old.left < CLEARANCE === legend.left < CLEARANCE;
    this.#legend = isGrowing
      ? {
          left: Math.min(old.left, legend.left),
          right: Math.max(old.right, legend.right),
          bottom: Math.max(old.bottom, legend.bottom),
        }
      : legend;
    this.#fitWhole();
    const [home, { target }] = [this.#home(), this];
    if (["x", "y", "zoomX", "zoomY"].some((key) => home[key] !== target[key])) this.#go(home, null);
  }

  /**
   * Pan the box that was last framed out from under things that cover the left of the screen. If there is no room for
   * all of it, uncover its middle.
   */
  uncover(covers) {
    this.#makeRoomFor(
      covers.find((cover) => cover.bottom > MARGIN.top && cover.bottom - cover.top > CLEARANCE) ?? null,
    );
    const [sought, { target }] = [this.#sought, this];
    if (!sought) return;
    const [[left, top], [right, bottom]] = [
      target.toScreen(sought[0], sought[1]),
      target.toScreen(sought[2], sought[3]),
    ];
    const atLeft = covers.filter((cover) => cover.left < CLEARANCE);
    const shiftFor = (from, high, low) =>
      Math.max(
        0,
        ...atLeft.map((cover) =>
          cover.top < low && high < cover.bottom && from < cover.right ? cover.right + CLEARANCE - from : 0,
        ),
      );
    const [x, y] = [(left + right) / 2, (top + bottom) / 2];
    const whole = shiftFor(left, top, bottom);
    const shift = right + whole <= this.width ? whole : shiftFor(x - CLEARANCE, y - CLEARANCE, y + CLEARANCE);
    if (!shift) return;
    this.#fly(this.#make(target.x - shift / target.scaleX, target.y, target.zoomX));
    this.#sought = sought;
  }

  /** Pan to a box, unless it is well in view. */
  follow([left, top, right, bottom]) {
    const [x, y] = [(left + right) / 2, (top + bottom) / 2];
    const [across, down] = this.target.toScreen(x, y);
    const off = (place, size) => place < 0.15 * size || place > 0.85 * size;
    const { target } = this;
    if (off(across, this.width) || off(down, this.height)) {
      this.#fly(
        this.#make(off(across, this.width) ? x : target.x, off(down, this.height) ? y : target.y, target.zoomX),
      );
    }
  }

  /** Fly to a view: zoom out until both places are in sight, and move at an even speed on the screen. */
  #fly(target, animate = true) {
    const from = this.view;
    [this.atHome, this.#sought] = [false, null];
    if (!animate || !from) return this.#go(target, null);
    const apart = Math.max(Math.abs(target.x - from.x) / this.width, Math.abs(target.y - from.y) / this.height);
    const rise = Math.max(Math.min(from.zoomX, target.zoomX) - Math.max(zoomOf(1 / apart), this.homeZoom), 0);
    const steps = 64;
    const zooms = Array.from({ length: steps + 1 }, (_, step) => {
      const share = step / steps;
      return mix(from.zoomX, target.zoomX, share) - 4 * rise * share * (1 - share);
    });
    const travelled = (zoomAt) => {
      const sums = [0];
      for (const zoom of zooms.slice(1)) sums.push(sums.at(-1) + 2 ** -zoomAt(zoom));
      return sums.map((sum) => sum / sums[steps]);
    };
    const [alongX, alongY] = [travelled((zoom) => zoom), travelled((zoom) => this.#zoomY(zoom))];
    const between = (share) => {
      const place = steps * share * share * (3 - 2 * share);
      const read = (list) => mix(list[Math.floor(place)], list[Math.min(Math.floor(place) + 1, steps)], place % 1);
      return this.#make(mix(from.x, target.x, read(alongX)), mix(from.y, target.y, read(alongY)), read(zooms));
    };
    this.#go(target, between, Math.min(250 + 60 * (Math.abs(target.zoomX - from.zoomX) + 2 * rise), 1000));
  }
}

// Labels are drawn here rather than in tiles, so that they stay sharp and upright while the map moves.
// The server offers candidates. The rules for showing them are those of tiles/raster/label_placement.py.
import { LatestRequest } from "../dom.js";

const LINE = 1.2;
const GAP = 2;
const LONGEST = 380;
const RETRY_MS = 3000;
const NOTE_SIZE = 0.85;
const RETREATS = [0, 0.1, 0.2, 0.3, 0.4, 0.5];
const LEADER_WIDTH = 0.6;
const LEADER_FROM = 6;
const PALE_HALO = 0.7;
const FADE_MS = 220;

const fontOf = (size, bold) => `${bold ? 650 : 450} ${size}px system-ui, sans-serif`;

function fit(context, text, size, bold) {
  context.font = fontOf(size, bold);
  let shown = text.slice(0, 200).trim().replace(/\s+/g, " ");
  let length = context.measureText(shown).width;
  while (length > LONGEST) {
    shown = `${shown.slice(0, Math.min(shown.length - 2, (shown.length * LONGEST) / length))}…`;
    length = context.measureText(shown).width;
  }
  return { shown, font: context.font, length, thickness: size * LINE };
}

function measure(context, label) {
  const texts = label.lines?.length ? label.lines : [label.text];
  const lines = texts.map((text) => fit(context, text, label.size, label.bold));
  if (label.note) lines.push(fit(context, label.note, Math.round(label.size * NOTE_SIZE), false));
  const length = Math.max(...lines.map((line) => line.length));
  const thickness = lines.reduce((sum, line) => sum + line.thickness, 0);
  return { lines, thickness, width: label.upright ? thickness : length, height: label.upright ? length : thickness };
}

/** Returns a signpost's box where its line leaves the view, or null unless the line starts inside and ends outside. */
function placeSignpost(label, view, retreat) {
  const [{ width, height }, sizes] = [label.measured, [view.width, view.height]];
  const [near, far] = [view.toScreen(...label.seen_from), view.toScreen(label.x, label.y)];
  const isInside = (point) => point.every((place, axis) => place >= 0 && place <= sizes[axis]);
  if (!isInside(near) || isInside(far)) return null;
  const shares = sizes.map(
    (size, axis) => ((far[axis] > near[axis] ? size : 0) - near[axis]) / (far[axis] - near[axis]),
  );
  const done = (1 - retreat) * Math.min(...shares.filter((share) => share >= 0));
  const [left, top] = [width, height].map((length, axis) => {
    const start = near[axis] + done * (far[axis] - near[axis]) - length / 2;
    return Math.min(Math.max(start, 2 * GAP), sizes[axis] - length - 2 * GAP);
  });
  return { label, left, top, right: left + width, bottom: top + height };
}

function place(label, view) {
  const { width, height } = label.measured;
  const [x, y] = view.toScreen(label.x, label.y);
  let left = x + label.shift[0] - label.anchor[0] * width;
  let top = y + label.shift[1] - label.anchor[1] * height;
  if (label.reach) {
    const [low, high] = [view.toScreen(...label.reach.slice(0, 2)), view.toScreen(...label.reach.slice(2))];
    const slide = (start, length, size, axis) =>
      Math.max(Math.min(GAP - start, high[axis] - start - length), 0) -
      Math.max(Math.min(start + length - size + GAP, start - low[axis]), 0);
    left += slide(left, width, view.width, 0);
    top += slide(top, height, view.height, 1);
  }
  return { label, left, top, right: left + width, bottom: top + height, from: [x, y] };
}

function touch(a, b) {
  // The server has left a gap between the labels that it placed, and rounding may take some of it.
  const gap = a.label?.is_placed && b.label?.is_placed ? -1 : GAP;
  return a.left < b.right + gap && b.left < a.right + gap && a.top < b.bottom + gap && b.top < a.bottom + gap;
}

export class Labels {
  #offered = [];
  #geometry = null;
  #names = new Map(); // The names of modules that show or are fading, each with its label and its opacity.
  #lastDrawn = 0;
  #nodes = 0; // How many nodes are in the view that the offered labels are for.
  shown = [];

  constructor(onArrival) {
    const retry = (url) => {
      if (this.requests.wanted !== url) return;
      this.requests.forget(); // This makes the next drawing ask again.
      onArrival();
    };
    const take = (reply, url) => {
      if (url.startsWith(this.#geometry.url)) {
        // A static site has only a list of labels.
        this.#offered = (reply?.labels ?? reply ?? []).sort((a, b) => b.priority - a.priority);
        this.#nodes = reply?.nodes ?? 0;
      }
      if (!reply) setTimeout(retry, RETRY_MS, url);
      onArrival();
    };
    this.requests = new LatestRequest(take);
  }

  /** Asks for the labels of a view. Those that it has stay meanwhile, unless `key` says that the map is another. */
  want(source, view, covers = [], key = source.geometry) {
    if (key !== this.#geometry?.key) [this.#offered, this.#names, this.#nodes] = [[], new Map(), 0];
    this.#geometry = { key, url: source.url("labels") };
    const covered = covers
      .filter(({ left, right }) => right > left)
      .flatMap(({ left, top, right, bottom }) => [left, top, right, bottom].map(Math.round));
    const asked = { box: view.box, pixels: [view.width, view.height], covered };
    this.requests.ask(source.url("labels", asked), source.answer);
  }

  /** Replaces each label by what a function makes of it, until the server sends others. */
  revise(change) {
    this.#offered = this.#offered.map(change);
  }

  /** Says how many of the nodes in view have no label, if some have one and others do not. */
  get leftOut() {
    const named = new Set(this.shown.map(({ label }) => label.node).filter(Number.isInteger)).size;
    const [missing, all] = [this.#nodes - named, this.#nodes].map((count) => count.toLocaleString("en"));
    return named && named < this.#nodes ? `${missing} of ${all} names left out` : "";
  }

  /**
   * Draws the labels in CSS pixels. Those in `first` come ahead of the map's own, and none is put under one of the
   * `covered` boxes. `follow` gives a label as it is to be drawn during a drag. Returns whether any is still fading.
   */
  draw(context, view, first = [], covered = [], follow = (label) => label) {
    this.shown = [];
    // In a close-up a node's label has a place of its own, and does not jump when the pointer comes near.
    const named = new Set(this.#offered.filter((label) => label.is_placed).map((label) => label.node));
    const ahead = first.filter((label) => label.node === null || !named.has(label.node));
    for (const offered of [...ahead, ...this.#offered]) {
      offered.measured ??= measure(context, offered);
      const label = follow(offered);
      // A signpost steps back along its line from under the legend and the controls.
      const box = label.seen_from
        ? RETREATS.map((share) => placeSignpost(label, view, share)).find(
            (post) => post && !covered.some((cover) => touch(post, cover)),
          )
        : place(label, view);
      if (!box) continue;
      const whole = box.left >= 0 && box.top >= 0 && box.right <= view.width && box.bottom <= view.height;
      const clashes = (other) => touch(box, other);
      if (whole && !covered.some(clashes) && !this.shown.some(clashes)) this.shown.push(box);
    }
    const isFading = this.#fade();
    for (const { label, opacity, isShown } of this.#names.values()) {
      const box = place(label, view);
      if (!isShown && !this.shown.some((other) => touch(box, other))) write(context, box, opacity);
    }
    for (const box of this.shown) write(context, box, this.#names.get(box.label.module)?.opacity ?? 1);
    return isFading;
  }

  /** Moves the opacity of each module's name towards whether it shows, and returns whether any has further to go. */
  #fade() {
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = isStill ? 1 : Math.min(performance.now() - this.#lastDrawn, 40) / FADE_MS;
    this.#lastDrawn = performance.now();
    for (const name of this.#names.values()) name.isShown = false;
    for (const { label } of this.shown.filter((box) => Number.isInteger(box.label.module))) {
      this.#names.set(label.module, { label, opacity: this.#names.get(label.module)?.opacity ?? 0, isShown: true });
    }
    for (const [module, name] of this.#names) {
      name.opacity = Math.min(name.opacity + (name.isShown ? step : -step), 1);
      if (name.opacity <= 0 && !name.isShown) this.#names.delete(module);
    }
    return [...this.#names.values()].some((name) => name.opacity < 1);
  }

  /** Returns the label at a point of the screen, if it names a node or a module. */
  at(point) {
    const box = this.boxAt(point);
    return Number.isInteger(box?.label.node ?? box?.label.module) ? box.label : null;
  }

  boxAt([x, y]) {
    return this.shown.find((box) => box.left <= x && x <= box.right && box.top <= y && y <= box.bottom);
  }
}

/** Draws a line from the rim of a label's node to the nearest point of its box. */
function lead(context, { label, left, top, right, bottom, from: [x, y] }) {
  const [endX, endY] = [Math.min(Math.max(x, left), right), Math.min(Math.max(y, top), bottom)];
  const length = Math.hypot(endX - x, endY - y);
  if (length < label.leader + LEADER_FROM) return;
  context.beginPath();
  context.moveTo(x + ((endX - x) * label.leader) / length, y + ((endY - y) * label.leader) / length);
  context.lineTo(endX, endY);
  Object.assign(context, { strokeStyle: label.colour, lineWidth: LEADER_WIDTH });
  context.stroke();
}

function write(context, box, opacity) {
  const { label, left, top, right, bottom } = box;
  context.save();
  if (label.leader) lead(context, box);
  context.translate(Math.round((left + right) / 2), Math.round((top + bottom) / 2));
  if (label.upright) context.rotate(-Math.PI / 2);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 2 * GAP });
  Object.assign(context, {
    strokeStyle: `rgb(255 255 255 / ${label.is_placed ? PALE_HALO : 1})`,
    fillStyle: label.colour,
    globalAlpha: opacity,
  });
  for (const method of ["strokeText", "fillText"]) {
    let down = -label.measured.thickness / 2;
    for (const { shown, font, thickness } of label.measured.lines) {
      context.font = font;
      context[method](shown, 0, Math.round(down + thickness / 2));
      down += thickness;
    }
  }
  context.restore();
}

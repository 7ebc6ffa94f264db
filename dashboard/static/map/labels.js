// Labels are drawn here rather than in tiles, so that they stay sharp and upright while the map moves.
// The server offers candidates. The rules for showing them are those of tiles/raster/label_placement.py.
import { LatestRequest } from "../dom.js";

const LINE = 1.2;
const GAP = 2;
const LONGEST = 380;
const RETRY_MS = 3000;

const fontOf = (label) => `${label.bold ? 650 : 450} ${label.size}px system-ui, sans-serif`;

function measure(context, label) {
  context.font = fontOf(label);
  let shown = label.text.slice(0, 200).trim().replace(/\s+/g, " ");
  let length = context.measureText(shown).width;
  while (length > LONGEST) {
    shown = `${shown.slice(0, Math.min(shown.length - 2, (shown.length * LONGEST) / length))}…`;
    length = context.measureText(shown).width;
  }
  const thickness = label.size * LINE;
  return { shown, width: label.upright ? thickness : length, height: label.upright ? length : thickness };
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
  return { label, left, top, right: left + width, bottom: top + height };
}

const touch = (a, b) =>
  a.left < b.right + GAP && b.left < a.right + GAP && a.top < b.bottom + GAP && b.top < a.bottom + GAP;

export class Labels {
  #offered = [];
  #geometry = null;
  shown = [];

  constructor(onArrival) {
    const retry = (url) => {
      if (this.requests.wanted !== url) return;
      this.requests.forget(); // This makes the next drawing ask again.
      onArrival();
    };
    const take = (labels, url) => {
      if (url.startsWith(this.#geometry.url)) this.#offered = (labels ?? []).sort((a, b) => b.priority - a.priority);
      if (!labels) setTimeout(retry, RETRY_MS, url);
      onArrival();
    };
    this.requests = new LatestRequest(take);
  }

  want(source, view) {
    if (source.geometry !== this.#geometry?.key) this.#offered = [];
    this.#geometry = { key: source.geometry, url: source.url("labels") };
    this.requests.ask(source.url("labels", { box: view.box, pixels: [view.width, view.height] }), source.answer);
  }

  /**
   * Draws the labels in CSS pixels. Those in `first` come ahead of the map's own, and none is put under one of the
   * `covered` boxes.
   */
  draw(context, view, first = [], covered = []) {
    this.shown = [];
    for (const label of [...first, ...this.#offered]) {
      label.measured ??= measure(context, label);
      const box = place(label, view);
      const whole = box.left >= 0 && box.top >= 0 && box.right <= view.width && box.bottom <= view.height;
      const clashes = (other) => touch(box, other);
      if (whole && !covered.some(clashes) && !this.shown.some(clashes)) this.shown.push(box);
    }
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 2 * GAP });
    context.strokeStyle = "#fff";
    for (const { label, left, top, right, bottom } of this.shown) {
      context.save();
      context.translate(Math.round((left + right) / 2), Math.round((top + bottom) / 2));
      if (label.upright) context.rotate(-Math.PI / 2);
      Object.assign(context, { font: fontOf(label), fillStyle: label.colour });
      context.strokeText(label.measured.shown, 0, 0);
      context.fillText(label.measured.shown, 0, 0);
      context.restore();
    }
  }

  /** Returns the node whose label is at a point of the screen, or null. */
  nodeAt([x, y]) {
    return (
      this.shown.find((box) => box.left <= x && x <= box.right && box.top <= y && y <= box.bottom)?.label.node ?? null
    );
  }
}

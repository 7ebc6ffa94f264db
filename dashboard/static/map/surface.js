// Drawing on a canvas at the screen's full resolution.

export const ACCENT = "#e24a14";
export const INK = "#182030";

/** Clear a canvas to paper, draw a view's tiles on it, and return its context, which then counts in CSS pixels. */
export function drawTiles(canvas, tiles, source, view) {
  const [width, height] = [view.width, view.height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d", { alpha: false });
  context.resetTransform();
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  tiles.draw(context, source, view);
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

export function pointOf(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** Outline a box of the layout, large enough to be seen. */
export function outline(context, view, box, colour) {
  const [[left, top], [right, bottom]] = [view.toScreen(box[0], box[1]), view.toScreen(box[2], box[3])];
  const grow = (from, to, size) => {
    const more = Math.max(5 - (to - from), 0) / 2;
    const start = Math.max(from - more, 1);
    return [start, Math.min(to + more, size - 1) - start];
  };
  const [[x, width], [y, height]] = [grow(left, right, view.width), grow(top, bottom, view.height)];
  if (width <= 0 || height <= 0) return;
  Object.assign(context, { strokeStyle: colour, lineWidth: 1.5 });
  context.strokeRect(x, y, width, height);
}

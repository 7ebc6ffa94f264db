// Dragging the nodes and labels of an arranged subset. While a node moves, the browser sketches the network itself,
// and it goes on doing so until the server's tiles show the node in its new place.
import { INK, pointOf } from "./surface.js";

const CLICK_SLACK = 4; // CSS pixels.
const REACH = 3; // The CSS pixels by which the pointer may miss a disc.
const DIMMED = 0.3;

export class Arranging {
  #data = null; // What MapView in map_view.py sends: the nodes and the edges, and how large a node is.
  #byNumber = new Map();
  #drag = null;
  #dropped = []; // The drags that the server's content does not show yet.
  #isWaiting = false;

  /** `map` has a camera, labels, a tool and the methods click, hover and send. */
  constructor(map, redraw) {
    Object.assign(this, { map, redraw });
    const { area, canvas } = map;
    // These listeners come before those that pan the map, and keep from them the events of a drag.
    const listen = (type, handle) =>
      area.addEventListener(
        type,
        (event) => event.target === canvas && handle(event, pointOf(event, canvas)) && event.stopPropagation(),
        { capture: true },
      );
    listen("pointerdown", (event, point) => this.#press(event, point));
    listen("pointermove", (event, point) => this.#move(event, point));
    listen("pointerup", (event) => this.#release(event, true));
    listen("pointercancel", (event) => this.#release(event, false));
    addEventListener("keydown", (event) => this.#key(event));
  }

  update(data) {
    if (this.#data && data && data.token !== this.#data.token) this.#isWaiting = true;
    if (data?.subset !== this.#data?.subset) [this.#drag, this.#dropped, this.#isWaiting] = [null, [], false];
    this.#dropped = this.#dropped.filter((drag) => drag.serial > data.drags);
    this.#data = data;
    this.#byNumber = new Map(data?.nodes.map((node) => [node.node, node]));
  }

  /** Whether the sketch must stand in for the tiles. `isLoaded` says that the map has all its tiles. */
  isSketching(isLoaded) {
    if (isLoaded) this.#isWaiting = false;
    return this.#isWaiting || this.#drags.some((drag) => drag.nodes);
  }

  get isDragging() {
    return Boolean(this.#drag?.isMoved);
  }

  get #drags() {
    return this.isDragging ? [...this.#dropped, this.#drag] : this.#dropped;
  }

  /** Returns where a node is on the screen, with the drags that the server has yet to confirm. */
  #place(node, view) {
    const drags = this.#drags.filter((drag) => drag.nodes?.has(node.node));
    const [x, y] = [0, 1].map((axis) => drags.reduce((sum, drag) => sum + drag.by[axis], node.at[axis]));
    return view.toScreen(x, y);
  }

  #radius(node, view) {
    const ofTiles = 2 ** Math.ceil(Math.log2(view.scaleX) - 0.01); // Tiles are drawn at this scale, and then shrunk.
    return node.size * view.scaleX * Math.min(this.#data.radius, this.#data.largestRadius / ofTiles);
  }

  /** Returns a label as it is to be drawn now: beside its node wherever that is, or where it is being dragged to. */
  follow(label, view) {
    const node = this.#byNumber.get(label.node);
    if (!node) return label;
    const [x, y] = view.toWorld(...this.#place(node, view));
    const drag = this.#drags.findLast((other) => other.label === label.node);
    if (!drag) return { ...label, x, y };
    const shift = drag.offset.map((length, axis) => (length + drag.by[axis]) * view.scaleX);
    return { ...label, x, y, shift, anchor: [0.5, 0.5], leader: this.#radius(node, view) };
  }

  /** Returns the node or the label that a drag from a point of the screen would move, or null. */
  grip(point) {
    const { view } = this.map.camera;
    if (!this.#data || this.map.tool) return null;
    const miss = (node) =>
      Math.hypot(...this.#place(node, view).map((place, axis) => place - point[axis])) - this.#radius(node, view);
    const nearest = this.#data.nodes.reduce((best, node) => (!best || miss(node) < miss(best) ? node : best), null);
    const box = this.map.labels.boxAt(point);
    if (nearest && miss(nearest) <= (box ? 0 : REACH)) {
      const moving = nearest.isSelected ? this.#data.nodes.filter((node) => node.isSelected) : [nearest];
      return { nodes: new Set(moving.map(({ node }) => node)) };
    }
    const named = box && this.#byNumber.get(box.label.node);
    if (!named) return null;
    const [x, y] = this.#place(named, view);
    const offset = [(box.left + box.right) / 2 - x, (box.top + box.bottom) / 2 - y];
    return { label: named.node, offset: offset.map((length) => length / view.scaleX) };
  }

  #press(event, point) {
    if (this.#drag && this.#drag.pointer !== event.pointerId) {
      // A second finger means a pinch, so the first one is handed over to the map's own gestures.
      const { pointer: pointerId, clientX, clientY } = this.#drag;
      this.#drag = null;
      this.map.canvas.dispatchEvent(new PointerEvent("pointerdown", { pointerId, clientX, clientY }));
    }
    if (event.button !== 0 || event.shiftKey || event.altKey || !event.isPrimary) return false;
    const grip = this.grip(point);
    if (!grip) return false;
    this.map.canvas.setPointerCapture(event.pointerId);
    const from = this.map.camera.view.toWorld(...point);
    const { pointerId: pointer, clientX, clientY } = event;
    this.#drag = { ...grip, pointer, clientX, clientY, point, from, by: [0, 0], isMoved: false };
    return true;
  }

  #move(event, point) {
    const drag = this.#drag;
    if (drag?.pointer !== event.pointerId) return false;
    drag.isMoved ||= Math.hypot(point[0] - drag.point[0], point[1] - drag.point[1]) > CLICK_SLACK;
    drag.by = this.map.camera.view.toWorld(...point).map((place, axis) => place - drag.from[axis]);
    if (drag.isMoved) this.map.hover(null);
    return true;
  }

  #release(event, isDone) {
    const drag = this.#drag;
    if (drag?.pointer !== event.pointerId) return false;
    this.#drag = null;
    if (isDone && !drag.isMoved) {
      this.map.click(drag.point, event.ctrlKey || event.metaKey);
    } else if (isDone) {
      const serial = (this.#dropped.at(-1)?.serial ?? this.#data.drags) + 1;
      this.#dropped.push({ ...drag, serial });
      this.map.labels.revise((label) => this.follow(label, this.map.camera.view));
      if (drag.nodes) this.map.send("drag", { nodes: [...drag.nodes], by: drag.by });
      else this.map.send("drag_label", { node: drag.label, to: drag.offset.map((at, axis) => at + drag.by[axis]) });
    }
    this.redraw();
    return true;
  }

  #key(event) {
    const key = event.key?.toLowerCase();
    if (!this.#data || !(event.ctrlKey || event.metaKey) || event.target.matches("input, textarea")) return;
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    this.map.send("step", { forward: key === "y" || event.shiftKey });
  }

  /** Draws the nodes and the edges on blank paper, plainly but at once. */
  sketch(context, view) {
    const { nodes, edges, edgeColour, edgeOpacity } = this.#data;
    const places = nodes.map((node) => this.#place(node, view));
    const hasSelection = nodes.some((node) => node.isSelected);
    context.save();
    context.fillStyle = "#fff";
    context.fillRect(0, 0, view.width, view.height);
    context.beginPath();
    for (const [one, other] of edges) {
      context.moveTo(...places[one]);
      context.lineTo(...places[other]);
    }
    Object.assign(context, { strokeStyle: edgeColour, lineWidth: 1.3, globalAlpha: edgeOpacity });
    context.stroke();
    Object.assign(context, { strokeStyle: INK, lineWidth: 0.6 });
    for (const [index, node] of nodes.entries()) {
      context.beginPath();
      context.arc(...places[index], this.#radius(node, view), 0, 2 * Math.PI);
      Object.assign(context, { fillStyle: "#fff", globalAlpha: 1 });
      context.fill();
      Object.assign(context, { fillStyle: node.colour, globalAlpha: hasSelection && !node.isSelected ? DIMMED : 1 });
      context.fill();
      context.stroke();
    }
    context.restore();
  }

  /** Marks each pinned node with a dot, which is not part of any figure. */
  drawPins(context, view) {
    for (const node of this.#data?.nodes.filter(({ isPinned }) => isPinned) ?? []) {
      context.beginPath();
      context.arc(...this.#place(node, view), Math.min(2, this.#radius(node, view) / 2), 0, 2 * Math.PI);
      Object.assign(context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 2 });
      context.stroke();
      context.fill();
    }
  }
}

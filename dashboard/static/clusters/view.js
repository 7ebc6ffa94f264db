// The cluster view is one SVG picture of the groups. This keeps it up to date, and handles the mouse and keyboard.
import { setBusy } from "../activity.js";
import { arrange, mainEdges } from "./arrange.js";
import { route } from "./curves.js";
import { drawEdges, drawFrame, drawGroups, marginsOf } from "./draw.js";
import { FONT, makeFigures } from "./figures.js";
import { animateChange } from "./motion.js";
import { save } from "./save.js";
import { svg } from "./svg.js";

const RESIZE_MS = 120;
const KEPT_ARRANGEMENTS = 30;

/**
 * Arranges the figures and routes the edges. None of that changes with the selection. Its unit is 1 / `scale` pixels.
 */
function makeArrangement({ groups, metaEdges, centre, legend }, width, height) {
  const margin = marginsOf(width, legend.length);
  const inner = [Math.max(width - margin.left - margin.right, 100), Math.max(height - margin.top - margin.bottom, 100)];
  const shapes = makeFigures(groups, inner[0] * inner[1]);
  const main = mainEdges(metaEdges, groups);
  const { scale, places } = arrange(shapes, metaEdges, main, ...inner, centre);
  const [left, top] = [scale * margin.left, scale * margin.top];
  const figures = shapes.map((shape, number) => ({ ...shape, x: left + places[number].x, y: top + places[number].y }));
  const arrangement = {
    scale,
    figures,
    bounds: { left, top, right: left + scale * inner[0], bottom: top + scale * inner[1] },
  };
  const edges = metaEdges.map((edge) => {
    const isMain = main.includes(edge);
    const bends = isMain || metaEdges.length <= 200 ? [0, 0.12, -0.12, 0.24, -0.24, 0.36, -0.36] : [0];
    return { ...edge, isMain, curve: route(arrangement, edge, bends) };
  });
  return { ...arrangement, edges: edges.sort((one, other) => other.edges - one.edges), arcs: new Map() };
}

class ClusterView {
  #content = null;
  #arrangements = new Map();
  #shown = null;
  #hovered = null;
  #isMoving = false;

  constructor(element, send) {
    this.element = element;
    this.send = (action, values) => send(action, { key: this.#content.key, ...values });
    this.picture = svg("svg", {
      class: "map-colours",
      "font-family": FONT,
      "text-anchor": "middle",
      role: "group",
      "aria-label": "Clusters",
    });
    element.classList.add("cluster-view");
    element.append(this.picture);

    const groupAt = ({ target }) => {
      const number = target.closest(".groups > .group")?.dataset.group;
      return number === undefined ? null : Number(number);
    };
    const adds = (event) => event.shiftKey || event.ctrlKey || event.metaKey;
    // The answer to a first click redraws the picture, maybe between the second's press and release. So presses count.
    this.picture.addEventListener("mousedown", (event) => {
      const [group, edge] = [groupAt(event), event.target.closest("[data-edge]")?.dataset];
      if (event.button || event.detail > 2) return;
      if (event.detail === 2 && group !== null && group === this.pressed) this.send("open", { group, clicked: true });
      else if (group !== null) this.send("pick", { group, toggle: adds(event) });
      else if (edge) this.send(edge.edge, { first: Number(edge.first), second: Number(edge.second) });
      else if (!adds(event)) send("clear");
      this.pressed = group;
    });
    this.picture.addEventListener("keydown", (event) => {
      const group = groupAt(event);
      if (group === null) return;
      if (event.key === "Enter") this.send("open", { group, clicked: false });
      if (event.key === " ") this.send("pick", { group, toggle: adds(event) });
    });
    this.picture.addEventListener("mousemove", (event) => this.#hover(groupAt(event)));
    this.picture.addEventListener("mouseleave", () => this.#hover(null));
    addEventListener("click", ({ target }) => {
      const format = target.dataset?.saveClusters;
      if (format)
        save(target.form, format, `${this.#content.network}-clusters`, this.#size, (...sheet) =>
          this.#figure(...sheet),
        );
    });
    new ResizeObserver(() => this.#followSize()).observe(element);
  }

  #followSize() {
    clearTimeout(this.resizing);
    if (!this.#content || this.#shown?.size === this.#size.join()) return setBusy("resize", false);
    setBusy("resize", true);
    this.resizing = setTimeout(() => {
      this.update(this.#content);
      setBusy("resize", false);
    }, RESIZE_MS);
  }

  get #size() {
    return [this.element.clientWidth, this.element.clientHeight];
  }

  get #focus() {
    const { picked } = this.#content;
    return this.#hovered ?? (picked.length === 1 ? picked[0] : null);
  }

  #arrangementFor(content, width, height) {
    const links = content.metaEdges.map((edge) => [edge.edges, edge.heads, edge.colour]);
    const looks = [content.legend.length > 0, content.groups.map((group) => group.bulk)];
    const key = [content.network, content.key, content.centre, width, height, links, looks].join();
    if (!this.#arrangements.has(key)) this.#arrangements.set(key, makeArrangement(content, width, height));
    const arrangement = this.#arrangements.get(key);
    if (this.#arrangements.size > KEPT_ARRANGEMENTS) this.#arrangements.delete(this.#arrangements.keys().next().value);
    return arrangement;
  }

  update(content) {
    this.#content = content;
    const [[width, height], before, { picture }] = [this.#size, this.#shown, this];
    if (!width || !height) return;
    const isNew = before?.key !== content.key;
    if (isNew) this.#hovered = null;
    const arrangement = this.#arrangementFor(content, width, height);
    const focused =
      picture.contains(document.activeElement) &&
      document.activeElement.matches(":focus-visible") &&
      document.activeElement.dataset.group;
    const layer = drawGroups(content, arrangement);
    const body = svg(
      "g",
      { transform: `scale(${1 / arrangement.scale})` },
      drawEdges(content, arrangement, this.#focus),
      layer,
    );
    for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` }))
      picture.setAttribute(name, value);
    picture.replaceChildren(drawFrame(content, width, height), body);
    if (focused) layer.children[isNew ? 0 : focused].focus();
    this.#shown = { key: content.key, size: [width, height].join(), arrangement, layer };
    // The observer misses a size that comes and goes between two frames, as this one may.
    requestAnimationFrame(() => this.#followSize());

    if (isNew && before && content.change?.from === before.key && !matchMedia("(prefers-reduced-motion)").matches) {
      this.#setMoving(true);
      animateChange(picture, before, this.#shown, content.change).then(() => this.#setMoving(false));
    }
  }

  /** Returns a picture of its own for a saved figure. */
  #figure(width, height, title) {
    const content = title ? { ...this.#content, title, summary: "" } : this.#content;
    const arrangement = this.#arrangementFor(content, width, height);
    const layers = [drawEdges(content, arrangement, this.#focus), drawGroups(content, arrangement)];
    const picture = this.picture.cloneNode();
    picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    picture.append(
      drawFrame(content, width, height),
      svg("g", { transform: `scale(${1 / arrangement.scale})` }, ...layers),
    );
    return picture;
  }

  #setMoving(isMoving) {
    this.#isMoving = isMoving;
    setBusy("motion", isMoving);
  }

  #hover(group) {
    if (group === this.#hovered || this.#isMoving || !this.#shown) return;
    this.#hovered = group;
    this.picture.querySelector(".edges").replaceWith(drawEdges(this.#content, this.#shown.arrangement, this.#focus));
  }
}

export function mount(element, send) {
  const view = new ClusterView(element, send);
  return (content) => view.update(content);
}

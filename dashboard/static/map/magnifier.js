// The magnifier shows a close-up of the place under the mouse, with the names of the links that end in it.
import { LatestRequest, make } from "../dom.js";
import { View } from "./camera.js";
import { Labels } from "./labels.js";
import { drawTiles } from "./surface.js";

const [WIDTH, HEIGHT] = [300, 200];

export class Magnifier {
  view = null;
  locked = false;
  #place = null;
  #closer = 0;

  constructor(tiles, camera, redraw) {
    Object.assign(this, { tiles, camera, redraw });
    this.labels = new Labels(redraw);
    this.canvas = make("canvas", { style: `width: ${WIDTH}px; height: ${HEIGHT}px` });
    this.list = make("ol", { "aria-label": "Link ends" });
    const button = (text, key, title, onclick) =>
      make("button", { class: "quiet", "data-key": key, title, onclick }, text);
    this.lockButton = button("Lock", "l", "Hold it still, then drag in it (L)", () => this.#lock());
    const head = make(
      "div",
      { class: "head" },
      make("strong", {}, "Magnifier"),
      button("−", "[", "Magnify less ([)", () => this.#zoom(-1)),
      button("+", "]", "Magnify more (])", () => this.#zoom(1)),
      this.lockButton,
    );
    this.element = make("section", { class: "magnifier floating", "aria-label": "Magnifier", hidden: "" });
    this.element.append(head, this.canvas, this.list);
    this.ends = new LatestRequest((found) => this.#name(found));

    this.canvas.addEventListener("pointerdown", (event) => this.canvas.setPointerCapture(event.pointerId));
    this.canvas.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
      if (!this.canvas.hasPointerCapture(pointerId)) return;
      this.#place = this.view.toWorld(WIDTH / 2 - movementX, HEIGHT / 2 - movementY);
      redraw();
    });
  }

  toggle() {
    this.element.hidden = !this.element.hidden;
    this.redraw();
    return !this.element.hidden;
  }

  /** Follows the mouse to a place in the layout, unless the magnifier is locked. */
  hover(place) {
    if (!this.locked) this.#place = place;
  }

  #lock() {
    this.locked = !this.locked;
    this.lockButton.setAttribute("aria-pressed", this.locked);
  }

  #zoom(step) {
    this.#closer = Math.min(Math.max(this.#closer + step, -5), this.camera.limits[1] - this.camera.closeUp);
    this.redraw();
  }

  #name(found) {
    const { links, count } = found ?? { links: [], count: 0 };
    this.list.replaceChildren(...links.map((text) => make("li", {}, text)));
    if (count > links.length) this.list.append(make("li", { class: "faint" }, `and ${count - links.length} more`));
  }

  draw(source) {
    const { camera } = this;
    const zoom = camera.closeUp + this.#closer;
    const place = this.#place ?? [camera.view.x, camera.view.y];
    this.view = this.element.hidden ? null : new View(...place, zoom, zoom, WIDTH, HEIGHT);
    this.tiles.want("magnifier", this.view ? source.tilesOf(this.view) : []);
    if (!this.view) return;
    this.labels.want(source, this.view);
    this.ends.ask(source.url("ends", { box: this.view.box }));
    this.labels.draw(drawTiles(this.canvas, this.tiles, source, this.view), this.view);
    this.element.dataset.zoom = zoom;
  }
}

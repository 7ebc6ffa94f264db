// The map draws tiles and labels, tells what is under the mouse, and holds the controls that float on it.
import { setBusy, waitingFor } from "../activity.js";
import { LatestRequest, make } from "../dom.js";
import { Arranging } from "./arranging.js";
import { makeButtons } from "./buttons.js";
import { Camera } from "./camera.js";
import { attachGestures } from "./gestures.js";
import { Labels } from "./labels.js";
import { Magnifier } from "./magnifier.js";
import { Overview } from "./overview.js";
import { ACCENT, drawTiles, INK, outline } from "./surface.js";
import { Source, Tiles } from "./tiles.js";

const REPORT_MS = 250;
const MANY_LINES = 60;

class MapView {
  tool = "";
  #source = null;
  #frame = null;
  #goal = null;
  #tentativeSize = null; // The map's size when it went to its goal, if the page was still being redrawn then.
  #mouse = null;
  #probe = null;
  #outline = null;
  #arranged; // The subset, if it is shown in an arrangement of its own.

  constructor(element, send) {
    Object.assign(this, { element, send });
    const redraw = () => this.#redraw();
    this.camera = new Camera(() => this.#moved());
    this.tiles = new Tiles(redraw);
    this.labels = new Labels(redraw);
    this.probes = new LatestRequest((probe) => this.#found(probe));
    this.overview = new Overview(this.tiles, this.camera);
    this.magnifier = new Magnifier(this.tiles, this.camera, redraw);
    this.canvas = make("canvas", { class: "map", role: "application", tabindex: 0, "aria-label": "Map" });
    this.canvas.setAttribute(
      "aria-description",
      "The arrow keys move it, plus and minus zoom, and slash finds a name.",
    );
    this.location = make("div", { class: "location", role: "group", "aria-label": "Location" });
    this.leftOut = make("span", { class: "faint left-out", title: "Zoom in to see them." });
    this.trouble = make("p", { class: "trouble floating", role: "status", hidden: "" });
    const buttons = makeButtons(this.camera, this.magnifier, (tool) => {
      this.tool = this.canvas.dataset.tool = tool;
    });
    this.area = make("div", { class: "map-area" }, this.canvas, buttons, this.overview.element, this.magnifier.element);
    this.area.append(this.trouble);
    element.classList.add("map-view");
    element.append(this.area, this.location);
    this.arranging = new Arranging(this, redraw);
    attachGestures(this.canvas, this.camera, this);
    new ResizeObserver(() => this.#source && this.#fit()).observe(this.area);
    addEventListener("redrawn", () => this.#confirmGoal());
    // The legend comes after the map's own content, and changes with what is in view.
    new MutationObserver(
      (changes) => changes.some((change) => !element.contains(change.target)) && this.#dodge(),
    ).observe(element.parentElement, {
      subtree: true,
      childList: true,
      characterData: true,
      attributeFilter: ["open", "hidden"],
    });
    // When the browser resets its graphics, it empties the kept tiles as well as the canvas.
    this.canvas.addEventListener("contextrestored", () => this.tiles.forget());
    this.canvas.labels = this.labels; // For tests: text on a canvas cannot be read back.
    this.#found(null);
  }

  update(content) {
    const before = this.#source;
    this.#source = content.source ?? new Source(content);
    this.marker = content.marker;
    this.element.dataset.kind = content.info.kind;
    const isElsewhere = before?.geometry !== this.#source.geometry;
    if (content.goal.serial !== this.#goal?.serial) this.#goal = { ...content.goal, isElsewhere, isReached: false };
    // A change by hand gives the map another extent, but must not move what the visitor is looking at.
    const isEdited = isElsewhere && content.arrangement && content.arrangement.subset === this.#arranged;
    if (isEdited && this.#goal.isReached) this.camera.atHome = false;
    this.#arranged = content.arrangement?.subset;
    this.arranging.update(content.arrangement ?? null);
    if (isElsewhere) this.hover(null);
    if (isElsewhere || !this.camera.view) this.#fit();
    else this.#pursue();
    this.#redraw();
  }

  /** A map in a hidden frame has no size, and takes up its goal when it gets one. */
  #fit() {
    const { clientWidth, clientHeight } = this.area;
    if (!clientWidth || !clientHeight) return this.tiles.wantNothing();
    Object.assign(this.canvas.style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
    this.camera.set(this.#source.info, clientWidth, clientHeight);
    this.#pursue();
    this.#dodge();
  }

  #pursue() {
    const [{ camera }, { box, how, isElsewhere, isReached }] = [this, this.#goal];
    if (isReached) return;
    this.#goal.isReached = true;
    if (!box) camera.goHome(how === "fly");
    else if (how === "jump") camera.restore(box);
    else if (how === "follow") camera.follow(box);
    else camera.frame(box, !isElsewhere);
    camera.wasSteered = false;
    const isTentative = box && ["redrawing", "script"].some((what) => waitingFor().has(what));
    this.#tentativeSize = isTentative ? [camera.width, camera.height] : null;
    this.#dodge();
  }

  /** Says whether the map is shown, and at another size than this. */
  #differsFrom(width, height) {
    const { clientWidth, clientHeight } = this.area;
    return clientWidth > 0 && clientHeight > 0 && (clientWidth !== width || clientHeight !== height);
  }

  /** Goes to the goal again if parts that came after the map, such as a second map, have changed its size. */
  #confirmGoal() {
    if (this.#tentativeSize && !this.camera.wasSteered && this.#differsFrom(...this.#tentativeSize)) {
      this.#goal.isReached = false;
      this.#fit();
    }
    this.#tentativeSize = null;
  }

  /** Returns the boxes, on the canvas, of the things over the map that match a selector. */
  #covered(selector) {
    const area = this.area.getBoundingClientRect();
    return [...this.element.parentElement.querySelectorAll(selector)].map((cover) => {
      const { left, top, right, bottom } = cover.getBoundingClientRect();
      return { left: left - area.left, top: top - area.top, right: right - area.left, bottom: bottom - area.top };
    });
  }

  #dodge() {
    this.camera.uncover(this.#covered(".legend"));
    this.#redraw();
  }

  #moved() {
    this.#redraw();
    clearTimeout(this.reporting);
    setBusy("report", true, this.camera);
    this.reporting = setTimeout(() => {
      const { target, atHome } = this.camera;
      const corners = [target.box.slice(0, 2), target.box.slice(2)];
      this.send("moved", { corners, size: [target.width, target.height], whole: atHome });
      setBusy("report", false, this.camera);
    }, REPORT_MS);
  }

  hover(point) {
    this.#mouse = point;
    if (point) return this.#redraw();
    this.probes.forget();
    this.#found(null);
  }

  click(point, toggle) {
    const { view } = this.camera;
    const { node = null, module = null } = this.labels.at(point) ?? {};
    if (node !== null && !this.marker) this.send("label", { node, toggle });
    else if (module !== null) this.send("module", { module, toggle });
    else this.send("click", { at: view.toWorld(...point), scale: [view.scaleX, view.scaleY], toggle });
  }

  sketch(outlinePoints) {
    this.#outline = outlinePoints;
    this.#redraw();
  }

  enclose(outlinePoints, add) {
    this.send("enclose", { polygon: outlinePoints.map((point) => this.camera.view.toWorld(...point)), add });
  }

  #found(probe) {
    this.#probe = probe;
    const facts = (probe?.facts ?? []).map(([heading, text]) => make("span", {}, make("b", {}, heading), " ", text));
    const dragging = this.#arranged ? "Drag a node, a name or the paper" : "Drag to move";
    const isTouch = matchMedia("(pointer: coarse)").matches;
    const rest = isTouch ? "pinch to zoom, tap to select" : "scroll to zoom, click to select; Shift adds";
    const hint = make("span", { class: "faint" }, `${dragging}, ${rest}.`);
    this.location.replaceChildren(...(facts.length ? facts : [hint]), this.leftOut);
    this.#redraw();
  }

  #redraw() {
    if (this.#frame !== null || !this.#source) return;
    setBusy("frame", true, this);
    this.#frame = requestAnimationFrame(() => {
      // The observer misses a size that came and went between two frames, but the map may have been fitted to it.
      if (this.#differsFrom(this.camera.width, this.camera.height)) this.#fit();
      this.#frame = null;
      const moving = this.camera.step();
      if (this.camera.view && this.area.clientWidth) this.#draw(moving);
      if (moving) this.#redraw();
      else setBusy("frame", this.#frame !== null, this);
    });
  }

  #draw(moving) {
    const source = this.#source;
    const { view, target } = this.camera;
    // Only the end of a movement is fetched: tiles on the way would be out of view before they came.
    this.tiles.want("map", source.tilesOf(target));
    const covered = this.#covered(".floating");
    this.labels.want(source, target, covered, this.#arranged);
    if (this.#mouse && !moving) {
      const at = view.toWorld(...this.#mouse);
      const module = this.labels.at(this.#mouse)?.module ?? null;
      const asked = module === null ? { at, scale: [view.scaleX, view.scaleY] } : { module };
      this.probes.ask(source.url("probe", asked), source.answer);
      this.magnifier.hover(at);
    }
    this.magnifier.draw(source);
    this.overview.draw(source, view, this.magnifier.view);

    const context = drawTiles(this.canvas, this.tiles, source, view);
    if (this.arranging.isSketching(this.tiles.isLoaded)) this.arranging.sketch(context, view);
    this.#drawMarks(context, view);
    this.arranging.drawPins(context, view);
    const { failure } = this.tiles;
    this.trouble.hidden = !failure;
    this.trouble.textContent = failure ? `Part of the map is missing: ${failure}. Trying again…` : "";
    const isFading = this.labels.draw(
      context,
      view,
      [...(this.#probe?.labels ?? []), ...source.marks.map((mark) => mark.label)],
      covered,
      (label) => this.arranging.follow(label, view),
    );
    if (!moving && !this.labels.requests.running && !this.arranging.isDragging)
      this.leftOut.textContent = this.labels.leftOut;
    this.canvas.classList.toggle("movable", Boolean(this.#mouse && this.arranging.grip(this.#mouse)));
    this.canvas.classList.toggle("pointing", Boolean(this.#mouse) && this.labels.at(this.#mouse) !== null);
    if (isFading) this.#redraw();
    Object.assign(this.canvas.dataset, { box: view.box, scaleX: view.scaleX, scaleY: view.scaleY });
  }

  #drawMarks(context, view) {
    const stroke = (colour, width, trace) => {
      context.beginPath();
      trace();
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
      context.stroke();
    };
    const isClose = Math.min(view.scaleX, view.scaleY) >= 8 && this.#source.info.stretches;
    // The many edges of a hub must not hide the map.
    const isHub = this.#probe?.lines?.length > MANY_LINES && this.#probe.module === null;
    stroke(`${ACCENT}${isClose || isHub ? "55" : "aa"}`, isClose ? 6 : isHub ? 1 : 1.5, () => {
      for (const [left, top, right, bottom] of [
        ...(this.#probe?.lines ?? []),
        ...this.#source.marks.flatMap((mark) => mark.lines),
      ]) {
        context.moveTo(...view.toScreen(left, top));
        context.lineTo(...view.toScreen(right, bottom));
      }
    });
    if (this.magnifier.view) outline(context, view, this.magnifier.view.box, INK);
    const rings = this.#source.marks.map(({ label }) => [label.x, label.y, 10]);
    if (this.marker) rings.push([...this.marker, Math.max(0.7 * view.scaleX, 9)]);
    for (const [x, y, radius] of rings) {
      const ring = () => context.arc(...view.toScreen(x, y), radius, 0, 2 * Math.PI);
      stroke("#fff", 6, ring);
      stroke(ACCENT, 3, ring);
    }
    if (this.#outline) {
      stroke(ACCENT, 1.5, () => {
        for (const point of this.#outline) context.lineTo(...point);
        context.closePath();
      });
      context.fillStyle = `${ACCENT}18`;
      context.fill("evenodd");
    }
  }
}

export function mount(element, send) {
  const map = new MapView(element, send);
  return (content) => map.update(content);
}

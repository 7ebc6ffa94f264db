// The element <linked-chart>. While it is in sight, it keeps its drawing in step with its ticket, its size and its zoom,
// and tells its card what is brushed or clicked. See ChartCard in charts/card.py.
import { setBusy } from "../activity.js";
import { make } from "../dom.js";
import { Figure, fetchChart } from "./figure.js";

const PAUSE_MS = 150;
const MOST_CORNERS = 1000;
const LARGEST = 4096;

/** Returns the corners of a brushed box or lasso, in the values of the axes. */
function cornersOf({ type, x, y, x0, x1, y0, y1 }) {
  if (type === "rect")
    return [
      [x0, y0],
      [x1, y0],
      [x1, y1],
      [x0, y1],
    ];
  const step = Math.ceil(x.length / MOST_CORNERS);
  return Array.from(x, (across, index) => [across, y[index]]).filter((_, index) => index % step === 0);
}

class LinkedChart extends HTMLElement {
  static observedAttributes = ["data-ticket", "data-outline"];

  /** The drawing that is shown, if there is one yet. */
  figure = null;
  #drawn = "";
  #ranges = "";
  #isInSight = false;
  #isDrawing = false;
  #isHeld = false;
  #adds = false;
  #pause = null;
  #listening;

  connectedCallback() {
    this.#listening = new AbortController();
    const { signal } = this.#listening;
    const sight = new IntersectionObserver((entries) => {
      this.#isInSight = entries.at(-1).isIntersecting;
      setBusy("chart", false, sight);
      this.#update();
    });
    setBusy("chart", true, sight);
    const size = new ResizeObserver(() => this.figure && this.#updateSoon());
    for (const observer of [sight, size]) observer.observe(this);
    signal.addEventListener("abort", () => {
      for (const observer of [sight, size]) observer.disconnect();
      setBusy("chart", false, sight);
    });

    // A new drawing would end a drag, so it waits until the pointer is lifted.
    this.addEventListener("pointerdown", () => (this.#isHeld = true), { signal, capture: true });
    const lift = (event) => {
      this.#adds = event.shiftKey || event.ctrlKey || event.metaKey;
      if (this.#isHeld) this.#updateSoon();
      this.#isHeld = false;
    };
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, lift, { signal, capture: true });
    addEventListener("change", ({ target }) => target.name === "chart-tool" && this.#useTools(), { signal });
    this.parentElement.addEventListener("click", ({ target }) => this.#press(target.dataset.chart), { signal });
  }

  disconnectedCallback() {
    this.#listening.abort();
    this.#isInSight = false;
    this.figure?.remove();
    [this.figure, this.#drawn] = [null, ""];
  }

  attributeChangedCallback(name) {
    if (name === "data-outline") this.#ranges = "";
    queueMicrotask(() => this.#update());
  }

  get #view() {
    const [width, height] = [this.clientWidth, this.clientHeight].map((side) => Math.min(side, LARGEST));
    return { width, height, ratio: devicePixelRatio > 1 ? 2 : 1, ranges: this.#ranges };
  }

  get #wanted() {
    return JSON.stringify([this.dataset.ticket, this.#view]);
  }

  get #isDue() {
    const canDraw = this.#isInSight && this.clientWidth && this.clientHeight && !this.#isHeld && this.#pause === null;
    return canDraw && this.#wanted !== this.#drawn;
  }

  #updateSoon() {
    clearTimeout(this.#pause);
    setBusy("chart", true, this);
    this.#pause = setTimeout(() => {
      this.#pause = null;
      this.#update();
    }, PAUSE_MS);
  }

  /** Draws until what is shown is what is wanted, with one request under way at most. */
  async #update() {
    if (this.#isDrawing) return;
    this.#isDrawing = true;
    while (this.#isDue) {
      setBusy("chart", true, this);
      const wanted = this.#wanted;
      try {
        await this.#draw(wanted);
      } catch (error) {
        this.#drawn = wanted;
        this.querySelector("p")?.remove();
        this.append(make("p", {}, `The chart is missing: ${error.message}.`));
      }
    }
    this.#isDrawing = false;
    setBusy("chart", this.#pause !== null, this);
  }

  async #draw(wanted) {
    const isWanted = () => this.#isDue && this.#wanted === wanted;
    const { name, ticket, outline } = this.dataset;
    const item = await fetchChart(ticket, this.#view);
    if (!item) this.#drawn = wanted; // Its successor's ticket is on the way.
    if (!isWanted()) return;
    const element = make("div", { class: this.#ranges ? "coming zoomed" : "coming", "data-ticket": ticket });
    this.append(element);
    const figure = await Figure.embed(item, element);
    if (!isWanted()) return figure.remove();

    const act = (action, values) => {
      const detail = { action, values: { chart: name, outline, add: this.#adds, ...values } };
      this.dispatchEvent(new CustomEvent("chart-action", { bubbles: true, detail }));
    };
    figure.on("tap", ({ sx, sy }) => act("tap", { row: figure.rowAt(sx, sy) }));
    figure.on("selectiongeometry", ({ geometry, final }) => final && act("brush", { polygon: cornersOf(geometry) }));
    figure.onMove(() => {
      if (outline === this.dataset.outline) this.#ranges = figure.ranges.join();
      this.#updateSoon();
    });
    this.figure?.remove();
    this.querySelector("p")?.remove();
    element.classList.remove("coming");
    [this.figure, this.#drawn] = [figure, wanted];
    this.#useTools();
  }

  #useTools() {
    const { tools } = this.dataset;
    if (tools.includes("zoom")) this.figure?.use("wheel", document.querySelector("[name=chart-tool]:checked").value);
    else if (tools.includes("brush")) this.figure?.use("box");
  }

  async #press(button) {
    if (button === "whole") {
      this.#ranges = "";
      this.#update();
    } else if (button) {
      setBusy("saving", true);
      try {
        const { saveChart } = await import("./save.js");
        await saveChart(this.dataset.ticket, this.#ranges, this.dataset.file, button);
      } catch (error) {
        const text = `The chart was not saved: ${error.message}.`;
        const notice = make("p", { class: "notice error", onclick: () => notice.remove() }, text);
        document.getElementById("notices").append(notice);
      }
      setBusy("saving", false);
    }
  }
}

customElements.define("linked-chart", LinkedChart);

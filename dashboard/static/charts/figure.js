// Puts a chart that the server has drawn into an element, with the BokehJS that the page has loaded anyway.
import { serverUrl } from "../dom.js";

/** Asks for a chart. Returns null if the server has since replaced it by another. */
export async function fetchChart(ticket, view) {
  const reply = await fetch(serverUrl(`charts/${ticket}`, view));
  if (!reply.ok) throw new Error((await reply.json().catch(() => null))?.error ?? "the server could not draw it");
  return reply.json();
}

/** One drawing of a chart. A change of its data, its size or its zoom replaces it by another. */
export class Figure {
  static async embed(item, element) {
    const [view] = (await window.Bokeh.embed.embed_item(item, element)).roots.filter(
      (root) => root.model.id === item.root_id,
    );
    await view.ready;
    view.canvas_view.events_el.removeAttribute("tabindex"); // It takes no keys, and is one picture to a screen reader.
    return Object.assign(new Figure(), { element, view, plot: view.model });
  }

  /** The values at the left, right, bottom and top of the plot area. */
  get ranges() {
    return [this.plot.x_range, this.plot.y_range].flatMap((range) => [range.start, range.end]);
  }

  on(event, callback) {
    this.plot.on_event(event, { execute: callback });
  }

  /** Calls back at every step of a pan or a zoom. */
  onMove(callback) {
    for (const range of [this.plot.x_range, this.plot.y_range]) range.change.connect(callback);
  }

  /** Returns the drawing as an SVG file, on white. */
  toSvg() {
    const layer = this.view.export("svg");
    const [svg, { width, height }] = [layer.canvas, layer.bbox];
    const ground = document.createElementNS(svg.namespaceURI, "rect"); // Bokeh's own starts half a pixel too late.
    for (const [name, value] of Object.entries({ width, height, fill: "#fff" })) ground.setAttribute(name, value);
    svg.prepend(ground);
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    return layer.to_blob();
  }

  /** Switches on the tools with these names, as far as the chart has them. */
  use(...names) {
    for (const tool of this.plot.toolbar.tools) if (names.includes(tool.name)) tool.active = true;
  }

  /** Returns the row of the point or the bar whose tooltip shows at a place on the canvas, or null. */
  rowAt(sx, sy) {
    const renderer = this.plot.renderers.find((other) => other.name === "targets");
    const hits = this.view.views.get_one(renderer).hit_test({ type: "point", sx, sy })?.indices ?? [];
    return hits.length ? renderer.data_source.data.row[Math.min(...hits)] : null;
  }

  /** Frees the drawing. Bokeh would keep its document for as long as the page lasts. */
  remove() {
    const [{ document }, { documents }] = [this.plot, window.Bokeh];
    for (const view of [...document.views_manager]) view.remove();
    documents.splice(documents.indexOf(document), 1);
    this.element.remove();
  }
}

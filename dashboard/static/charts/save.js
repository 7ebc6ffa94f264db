// Saves a chart as an SVG or PNG file: on white and at one size, whatever the theme and the window.
import { make } from "../dom.js";
import { download, toPng } from "../pictures.js";
import { Figure, fetchChart } from "./figure.js";

const [WIDTH, HEIGHT, RATIO, SCREEN_DPI] = [480, 360, 4, 96];

/** `ranges` is the part to show, as in a request for the chart. */
export async function saveChart(ticket, ranges, name, format) {
  const item = await fetchChart(ticket, { width: WIDTH, height: HEIGHT, ratio: RATIO, ranges });
  if (!item) throw new Error("it has just changed");
  const sheet = make("div", { class: "chart-sheet", style: `width: ${WIDTH}px; height: ${HEIGHT}px` });
  document.body.append(sheet);
  const figure = await Figure.embed(item, sheet);
  try {
    figure.plot.renderers.find((renderer) => renderer.name === "targets").visible = false;
    let file = await figure.toSvg();
    if (format === "png") file = await toPng(file, WIDTH * RATIO, HEIGHT * RATIO, SCREEN_DPI * RATIO);
    download(file, `${name}.${format}`);
  } finally {
    figure.remove();
  }
}

// Saves the cluster view as an SVG or PNG file, at a size on the screen or on paper.
import { download, toPng } from "../pictures.js";

const [SCREEN_DPI, SHARP_DPI, PRINT_DPI] = [96, 288, 300];
const [PRINT_TEXT_SIZE, TEXT_PIXELS] = [7, 12];
const [NARROWEST, WIDEST, MOST_PIXELS] = [240, 8000, 12000];
const GROUPS = { ".frame": "legend", ".edges": "edges", ".groups": "nodes" };

/** Reads the form. Returns the resolution, the width in inches, and the size in CSS pixels to arrange the groups in. */
function sheetOf({ size, width, dpi, text_size }, format, [seenWidth, seenHeight]) {
  const millimetres = size.selectedOptions[0].dataset.millimetres;
  const onPaper = millimetres ? millimetres / 25.4 : width.value / ({ mm: 25.4, in: 1 }[size.value] ?? Infinity);
  const resolution = Number(dpi.value) || (onPaper ? PRINT_DPI : format === "png" ? SHARP_DPI : SCREEN_DPI);
  const points = Number(text_size.value) || (onPaper ? PRINT_TEXT_SIZE : 0);
  const given = onPaper || (size.value === "px" ? width.value / resolution : 0);
  const inches = given || (seenWidth * (points || 9)) / TEXT_PIXELS / 72;
  const across = given && points ? Math.round(((inches * 72) / points) * TEXT_PIXELS) : seenWidth;
  const down = Math.round(Math.min(Math.max((seenWidth * seenHeight) / across, 0.6 * across), 1.6 * across));
  return { resolution, inches, across, down: across === seenWidth ? seenHeight : down };
}

/** Shows why a form cannot be saved, until something in it changes. */
function refuse(form, message) {
  form.elements.size.setCustomValidity(message);
  form.reportValidity();
  form.elements.size.setCustomValidity("");
}

/**
 * Has the browser download a figure as `form` describes it. `format` is svg or png. `draw` takes a width, a height and
 * a title, and returns a new picture. `seen` is the size of the picture on the screen.
 */
export async function save(form, format, name, seen, draw) {
  if (!form.reportValidity()) return;
  const { resolution, inches, across, down } = sheetOf(form.elements, format, seen);
  const pixels = [across, down].map((side) => Math.round((inches * resolution * side) / across));
  if (across < Math.min(NARROWEST, seen[0]) || pixels[0] < 16)
    return refuse(form, "Choose a wider figure or smaller text.");
  if (across > WIDEST || (format === "png" && Math.max(...pixels) > MOST_PIXELS))
    return refuse(form, "Choose a narrower figure or a lower resolution.");
  const picture = draw(across, down, form.elements.title.value.trim());
  for (const unseen of picture.querySelectorAll(".reach")) unseen.remove();
  if (form.elements.transparent.checked) picture.querySelector(".frame > rect").remove();
  for (const [selector, id] of Object.entries(GROUPS)) picture.querySelector(selector).id = id;
  picture.setAttribute("width", `${inches * 72}pt`);
  picture.setAttribute("height", `${(inches * 72 * down) / across}pt`);
  let file = new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
  if (format === "png") file = await toPng(file, ...pixels, resolution);
  download(file, `${name}.${format}`);
}

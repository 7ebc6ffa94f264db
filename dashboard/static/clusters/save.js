// Saves the cluster view as an SVG or PNG file, at a size on the screen or on paper.
import { make } from "../dom.js";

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

function crc32(bytes) {
  let sum = ~0;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
  }
  return ~sum >>> 0;
}

/** Returns a PNG with its resolution recorded, in a pHYs chunk right after the header. A canvas records none. */
function withResolution(png, resolution) {
  const [bytes, perMetre, headerEnd] = [new Uint8Array(21), Math.round(resolution / 0.0254), 33];
  const chunk = new DataView(bytes.buffer);
  chunk.setUint32(0, 9);
  bytes.set(new TextEncoder().encode("pHYs"), 4);
  for (const at of [8, 12]) chunk.setUint32(at, perMetre);
  chunk.setUint8(16, 1);
  chunk.setUint32(17, crc32(bytes.subarray(4, 17)));
  return new Blob([png.slice(0, headerEnd), bytes, png.slice(headerEnd)], { type: png.type });
}

async function toPng(file, width, height) {
  const image = make("img", { src: URL.createObjectURL(file) });
  await image.decode();
  const canvas = make("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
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
  if (format === "png") file = withResolution(await toPng(file, ...pixels), resolution);
  const link = make("a", { href: URL.createObjectURL(file), download: `${name}.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

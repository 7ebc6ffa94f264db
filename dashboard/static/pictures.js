// Files of the pictures that the browser draws: the cluster view and the charts.
import { make } from "./dom.js";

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

/** Turns an SVG file into a PNG file of a size in pixels, at a resolution in dots per inch. */
export async function toPng(file, width, height, resolution) {
  const image = make("img", { src: URL.createObjectURL(file) });
  await image.decode();
  const canvas = make("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  URL.revokeObjectURL(image.src);
  return withResolution(await new Promise((resolve) => canvas.toBlob(resolve, "image/png")), resolution);
}

/** Has the browser save a file. */
export function download(file, name) {
  const link = make("a", { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// Saves the cluster view as an SVG or PNG file.
import { make } from "../dom.js";

const PNG_RATIO = 3;

async function toPng(file, width, height) {
  const image = make("img", { src: URL.createObjectURL(file) });
  await image.decode();
  const canvas = make("canvas", { width: PNG_RATIO * width, height: PNG_RATIO * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}

/** Has the browser download the picture. `format` is svg or png. */
export async function save(picture, name, format) {
  const copy = picture.cloneNode(true);
  for (const unseen of copy.querySelectorAll(".reach, .ghosts")) unseen.remove();
  let file = new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  if (format === "png") file = await toPng(file, picture.width.baseVal.value, picture.height.baseVal.value);
  const link = make("a", { href: URL.createObjectURL(file), download: `${name}.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

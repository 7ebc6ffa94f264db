// Fetches the files of a static site, each only once.
import { setBusy } from "../activity.js";
import { serverUrl } from "../dom.js";

const MOST_KEPT = 200;
const kept = new Map();

export const fileUrl = (path) => serverUrl(path, { v: document.body.dataset.version });

/** Loads a JSON file, and passes it through `read`. A file that failed is asked for again next time. */
export function load(path, read = (content) => content) {
  const loading = kept.get(path) ?? fetchAnew(path, read);
  kept.delete(path);
  kept.set(path, loading);
  if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value);
  return loading;
}

async function fetchAnew(path, read) {
  setBusy("tiles", true, path);
  try {
    const reply = await fetch(fileUrl(path));
    if (!reply.ok) throw new Error(`${path}: ${reply.status} ${reply.statusText}`);
    return await read(await reply.json());
  } catch (error) {
    kept.delete(path);
    throw error;
  } finally {
    setBusy("tiles", false, path);
  }
}

export const isLoaded = (path) => kept.has(path);

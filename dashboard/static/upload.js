// Sends a file to the server outside the websocket, and shows its progress. See server/upload_route.py.
import { setBusy } from "./activity.js";
import { make, serverUrl } from "./dom.js";

const requests = new Set();

export function stopUploads() {
  for (const request of requests) request.abort();
}

function post(request, file, bar) {
  return new Promise((resolve, reject) => {
    request.open("POST", serverUrl("uploads", { name: file.name }));
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / (total || 1));
    request.onabort = () => resolve(null);
    request.onerror = () => reject(new Error("it could not be sent. Is it a folder, or is the server gone?"));
    request.onload = () => {
      if (request.status === 200) resolve(request.response.ticket);
      else reject(new Error(request.response?.error ?? `the server answered ${request.status} ${request.statusText}`));
    };
    request.send(file);
  });
}

/** Returns the ticket by which an action can claim the file. On failure it shows why in `place`, and returns null. */
export async function upload(file, place = document.getElementById("notices")) {
  const request = new XMLHttpRequest(); // fetch tells nothing of an upload's progress.
  const bar = make("progress", { value: 0, "aria-label": `Upload of ${file.name}` });
  const stop = make("button", { class: "quiet", type: "button", onclick: () => request.abort() }, "Stop");
  const row = make("p", { class: "upload inline" }, make("span", {}, file.name), bar, stop);
  place.append(row);
  requests.add(request);
  setBusy("upload", true, request);
  try {
    // A browser that is refused in the middle of sending often shows no answer, so ask first.
    const { error } = await (await fetch(serverUrl("uploads", { size: file.size }))).json();
    if (error) throw new Error(error);
    return row.isConnected ? await post(request, file, bar) : null;
  } catch (error) {
    const failure = make("p", { class: "upload", role: "alert", onclick: () => failure.remove() });
    failure.append(`${file.name}: ${error.message}`);
    row.after(failure);
    return null;
  } finally {
    row.remove();
    requests.delete(request);
    setBusy("upload", false, request);
  }
}

// Keeps track of what the page is waiting for. The body's data-busy lists that, for the progress line and for tests.
const waiting = new Map();
let sent = 0;

export function setBusy(what, busy, who = what) {
  if (busy) waiting.set(who, what);
  else waiting.delete(who);
  const list = [...waiting.values()].join(" ");
  if (document.body.dataset.busy !== list) document.body.dataset.busy = list;
}

/** Returns the kinds of things that the page is waiting for. */
export const waitingFor = () => new Set(waiting.values());

export function noteSent() {
  sent += 1;
  setBusy("server", true);
}

export function noteHandled(count) {
  setBusy("server", count < sent);
}

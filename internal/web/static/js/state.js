// What is shown lives in the address's fragment, so that any view can be bookmarked, sent or gone back to.

const listeners = [];
let params = read();
let pendingWrite;

function read() {
  return new URLSearchParams(location.hash.slice(1));
}

// These characters are safe in a fragment, and make times and positions legible.
const address = () => `#${String(params).replaceAll("%3A", ":").replaceAll("%2C", ",").replaceAll("%2F", "/")}`;

function write() {
  clearTimeout(pendingWrite);
  history.replaceState(null, "", address());
}

function assign(changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (value === null || value === undefined || value === "") params.delete(key);
    else params.set(key, value);
  }
}

const notify = () => listeners.forEach((listener) => listener());

export const get = (key) => params.get(key);
export const onChange = (listener) => listeners.push(listener);

/** Records values that are already on screen. Browsers limit how often the address may change. */
export function note(changes) {
  assign(changes);
  clearTimeout(pendingWrite);
  pendingWrite = setTimeout(write, 200);
}

/** Changes the view in place, as the slider does. */
export function adjust(changes) {
  note(changes);
  notify();
}

/** Changes the view as a step that Back undoes. */
export function go(changes) {
  write();
  assign(changes);
  history.pushState(null, "", address());
  notify();
}

addEventListener("popstate", () => {
  clearTimeout(pendingWrite);
  params = read();
  notify();
});

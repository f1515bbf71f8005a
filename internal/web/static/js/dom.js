// Builds elements. Strings only ever become text nodes, so no name can be taken for markup.

export const byId = (id) => document.getElementById(id);

export const el = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replaces an element's children. Lists are flattened, and absent children left out. */
export function replace(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === undefined || value === null || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value);
  }
  replace(element, children);
  return element;
}

/** Like replace, but the control that had the keyboard's focus, known by its data-key, gets it back. */
export function replaceKeepingFocus(parent, ...children) {
  const hadFocus = parent.contains(document.activeElement);
  const key = document.activeElement?.dataset.key;
  replace(parent, children);
  if (!hadFocus) return;
  const controls = [...parent.querySelectorAll("[data-key]")];
  (controls.find((control) => control.dataset.key === key) ?? controls[0])?.focus({ preventScroll: true });
}

/** Fills a select with [value, label] pairs, leaving it alone if it has them: it may be open. */
export function setOptions(select, options, chosen) {
  const same =
    select.length === options.length &&
    options.every(([value, label], i) => select[i].value === value && select[i].text === label);
  if (!same)
    replace(
      select,
      options.map(([value, label]) => el("option", { value }, label)),
    );
  select.value = chosen;
}

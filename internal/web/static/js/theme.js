// The style sheet's colours, for the canvas and the charts.

const dark = matchMedia("(prefers-color-scheme: dark)");

export const theme = {};

function read() {
  const style = getComputedStyle(document.body);
  const value = (name) => style.getPropertyValue(`--${name}`).trim();
  for (const name of ["surface", "ink", "muted", "accent", "fair", "poor", "land", "road", "zone", "arc"]) theme[name] = value(name);
  theme.ramp = value("ramp").split(/\s+/);
  theme.diverging = value("diverging").split(/\s+/);
  theme.tileFilter = value("tile-filter");
  theme.font = style.fontFamily;
}

read();
dark.addEventListener("change", read);

export const onThemeChange = (listener) => dark.addEventListener("change", listener);

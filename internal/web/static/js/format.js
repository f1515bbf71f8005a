// Numbers and times as text. Times arrive in the region's zone and are shown as written, whatever the browser's.

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const dates = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  year: "numeric",
  timeZone: "UTC",
});

export const integer = (x) => whole.format(x);
export const amount = (x) => (x !== 0 && Math.abs(x) < 9.95 ? x.toFixed(1) : whole.format(x)).replace("-", "−");
export const signed = (x) => (x > 0 ? "+" : "") + amount(x);
export const compact = (x) => short.format(x).replace("K", "k").replace("-", "−");
export const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);
export const plural = (n, noun) => `${integer(n)} ${noun}${n === 1 ? "" : "s"}`;
export const range = ({ low, high }) => `${integer(low)}–${integer(high)}`;
export const words = (code) => code.replaceAll("_", " ");

export const dayOf = (time) => time.slice(0, 10);
export const clock = (time) => time.slice(11, 16);
export const date = (time) => dates.format(new Date(`${dayOf(time)}T00:00Z`)).replace(",", "");
export const hours = ({ start, end }) => `${clock(start)}–${clock(end)}`;

export function duration({ start, end }) {
  const minutes = (Date.parse(end) - Date.parse(start)) / 60000;
  return minutes % 60 === 0 ? `${minutes / 60} h` : `${minutes} min`;
}

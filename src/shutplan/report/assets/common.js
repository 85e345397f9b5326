// The data, the state that all views share, and ways to build elements. Names only ever become text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

// Period p spans p to p + 1 on the time axis, which shows `from` up to `to`.
const state = { from: 1, to: data.horizon + 1, period: 1, job: null, printing: false };
const listeners = [];

function watch(keys, redraw) {
  listeners.push({ keys, redraw });
}

function update(changes) {
  Object.assign(state, changes);
  for (const { keys, redraw } of listeners) if (keys.some((key) => key in changes)) redraw();
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element[name] = value;
    else if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(3)) if (child != null && child !== false) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const shorten = (text, letters) =>
  [...text].length > letters ? [...text].slice(0, letters - 1).join("") + "…" : text;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const decimals = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const digits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const amount = (value) =>
  value === Infinity ? "∞" : (Math.abs(value) < 1 ? digits : decimals).format(value);
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A capacity or a limit in one period. */
const valueAt = (given, period) => (Array.isArray(given) ? given[period - 1] : given) ?? Infinity;
const runsIn = (job, period) =>
  job.start !== null && job.start <= period && period < job.start + job.duration;
const isMoved = (job) => job.start !== null && job.planned !== null && job.planned !== job.start;
const assetName = (asset) =>
  asset.kind === "node" || /^\d+$/.test(asset.id) ? `${asset.kind} ${asset.id}` : asset.id;
const takenOut = (job) => job.assets.map((index) => assetName(data.assets[index])).join(", ");
const lostIn = (period) => data.free[period - 1] - data.flows[period - 1];

function capacityLeft(asset, period) {
  const lost = largest([0, ...asset.jobs.filter((job) => runsIn(job, period)).map((job) => job.reduction)]);
  return lost === 1 ? 0 : valueAt(asset.capacity, period) * (1 - lost);
}

for (const asset of data.assets) asset.jobs = [];
for (const job of data.jobs) for (const index of job.assets) data.assets[index].jobs.push(job);

// An element with a `describe` function shows the lines that it returns while the pointer is over it.
document.addEventListener("pointermove", (event) => {
  const tip = byId("tip");
  let target = event.target;
  while (target && !target.describe) target = target.parentNode;
  const lines = target && !event.buttons ? target.describe(event).filter(Boolean) : [];
  tip.hidden = !lines.length;
  if (tip.hidden) return;
  tip.replaceChildren(...lines.map((line) => html("div", {}, line)));
  const below = event.clientY + 18;
  tip.style.left = `${clamp(event.clientX + 14, 0, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${below + tip.offsetHeight < innerHeight ? below : event.clientY - tip.offsetHeight - 10}px`;
});
document.addEventListener("scroll", () => (byId("tip").hidden = true), true);

// The page's data, and the few ways in which it becomes text. Text never passes through HTML.

const byId = (id) => document.getElementById(id);

function unpack({ codes, width, low, step, root }) {
  const bytes = atob(codes);
  const values = new (width > 2 ? Float64Array : Float32Array)(bytes.length / width);
  for (let i = 0; i < values.length; i++) {
    let code = 0;
    for (let byte = width - 1; byte >= 0; byte--) code = 256 * code + bytes.charCodeAt(width * i + byte);
    const value = low + step * code;
    values[i] = root ? value * value : value;
  }
  return values;
}

// Long lists hold only plain values, so they are not searched for packed arrays.
function unpackAll(value) {
  if (value === null || typeof value !== "object") return value;
  if (typeof value.codes === "string") return unpack(value);
  if (Array.isArray(value)) return value[0] instanceof Object ? value.map(unpackAll) : value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unpackAll(each)]));
}

const content = unpackAll(JSON.parse(byId("content").textContent));

const INK = "#1b2430";
const QUIET = "#5b6572";
const MORE = "#d55e00";
const LESS = "#0072b2";

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function formatNumber(value) {
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en-US", digits);
}

const formatChange = (value) => `${value < 0 ? "−" : "+"}${formatNumber(Math.abs(value))}`;
const formatShare = (share, digits) => `${(100 * share).toFixed(digits)}%`;

const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// The largest of 1, 2 and 5 times a power of ten that is at most the value.
function roundStep(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([5, 2].find((step) => step * unit <= value) ?? 1);
}

// A function that computes its value when it is first needed.
function once(compute) {
  let value;
  return () => (value ??= compute());
}

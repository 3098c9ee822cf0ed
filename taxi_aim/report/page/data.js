// The report's data, and the few ways in which it becomes text. Text never passes through HTML.

const byId = (id) => document.getElementById(id);

function unpack({ codes, width, low, step, root }) {
  const bytes = atob(codes);
  const values = new Float32Array(bytes.length / width);
  for (let i = 0; i < values.length; i++) {
    const high = width === 2 ? bytes.charCodeAt(2 * i + 1) << 8 : 0;
    const value = low + step * (bytes.charCodeAt(width * i) | high);
    values[i] = root ? value * value : value;
  }
  return values;
}

const report = JSON.parse(byId("content").textContent, (_, value) =>
  value?.codes === undefined ? value : unpack(value),
);
const streets = report.streets;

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

function formatTrips(value) {
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en-US", digits);
}

const formatExtra = (value) => `${value < 0 ? "−" : "+"}${formatTrips(Math.abs(value))}`;
const formatShare = (share, digits) => `${(100 * share).toFixed(digits)}%`;
const nodeName = (node) => streets.nodeNames[node] ?? `Node ${streets.nodeIds[node]}`;

// The largest of 1, 2 and 5 times a power of ten that is at most the value.
function roundStep(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([5, 2].find((step) => step * unit <= value) ?? 1);
}

// The map of a difference, with its tables of the largest changes.

const LISTED = 8;

const before = new Float64Array(edgeCount).fill(NaN);
const change = new Float64Array(edgeCount);
content.edges.forEach((edge, i) => ([before[edge], change[edge]] = [content.before[i], content.change[i]]));
for (const i of content.falls) change[content.edges[i]] *= -1;
const closed = new Set(content.closed);

// Packing leaves a trace where all of a street's traffic is gone.
const after = (edge) => (before[edge] + change[edge] > 1e-6 * before[edge] ? before[edge] + change[edge] : 0);

const streetMap = new StreetMap(byId("map"), change.map(Math.abs));
const largest = {
  rises: topRanked(change, LISTED, onOneStreet),
  falls: topRanked(change.map((value) => -value), LISTED, onOneStreet),
};
let selected = {};
let addressChanged = () => {};

function describe({ node, edge }) {
  if (edge === undefined) return [nodeName(node), `Node ${streets.nodeIds[node]}`];
  const share = before[edge] ? `, ${formatChange((100 * change[edge]) / before[edge])}%` : "";
  const numbers = `${formatNumber(before[edge])} ${content.unit} before, ${formatNumber(after(edge))} after`;
  return [
    `${edgeName(edge)}${closed.has(edge) ? " (closed)" : ""}`,
    change[edge] ? `${numbers} (${formatChange(change[edge])}${share})` : Number.isNaN(before[edge]) ? "No change" : numbers,
    edgeCourse(edge),
    `Edge ${streets.edgeIds[edge]}`,
  ];
}

function select({ edge, node, edges }) {
  selected = { edge, node };
  streetMap.mark({ edges: edges ?? (edge === undefined ? [] : [edge]), ring: node === undefined ? null : { point: nodePoint(node) } });
  const [title, ...lines] = edge === undefined && node === undefined ? [] : describe(selected);
  byId("detail").hidden = !title;
  byId("detail").replaceChildren(element("h2", {}, title ?? ""), ...lines.map((line) => element("div", {}, line)));
  for (const [id, edges] of Object.entries(largest)) fillTable(id, edges.map(changeRow));
  addressChanged();
}

function changeRow(edge) {
  return placeRow({
    name: edgeName(edge),
    notes: [closed.has(edge) ? "Closed. " : "", edgeCourse(edge)],
    cells: [formatNumber(before[edge]), formatNumber(after(edge)), formatChange(change[edge])],
    selected: edge === selected.edge,
    onclick: () => {
      streetMap.frame(edgeCorners(edge));
      select({ edge });
      byId("map-frame").scrollIntoView({ block: "nearest" });
    },
  });
}

streetMap.show({ lines: { values: change, scale: content.scale }, closed: content.closed });
showLegend(`Change in ${content.unit},`, "each direction by itself", [
  ...scaleSwatches(content.scale),
  ...(closed.size ? [swatch(`repeating-linear-gradient(90deg, ${INK} 0 5px, #fff 5px 7px)`, 6, "closed")] : []),
]);
// Squared, because a closure causes small changes far and wide.
streetMap.frameBulk(change.map((value) => value ** 2), content.closed.flatMap(edgeCorners));
attachGestures(streetMap, { describe, choose: (found) => select(found ?? {}) });
attachSearch(streetMap, ({ node, edges }) => {
  select({ node, edges, edge: edges && nearestOf(edges, Infinity, (edge) => -Math.abs(change[edge])) });
});
addressChanged = attachAddress(streetMap, {
  save: () => ({ edge: streets.edgeIds[selected.edge], node: streets.nodeIds[selected.node] }),
  restore: (fields) => select({ edge: indexOfId(streets.edgeIds, fields.get("edge")), node: indexOfId(streets.nodeIds, fields.get("node")) }),
});

// Finds streets, crossings, named places, ids and coordinates.
// A result has a `name` and a `note`, and either `edges`, a `node` or `nodes`.

const MOST_RESULTS = 8;
const ONE_CROSSING_M = 80;
const FARTHEST_M = 500;
const COORDINATES = /^[(\[]?\s*([-+]?\d+\.\d+)\s*[,; ]\s*([-+]?\d+\.\d+)\s*[)\]]?$/;
const JOINER = /[&@/,+]|\s(?:and|at|x)\s/gi;

function indexByName(count, namesOf) {
  const index = new Map();
  for (let item = 0; item < count; item++) {
    for (const name of namesOf(item)) {
      if (!index.has(name)) index.set(name, { name, forms: shortForms(name), items: [] });
      index.get(name).items.push(item);
    }
  }
  return [...index.values()];
}

const streetIndex = once(() => indexByName(edgeCount, (edge) => streetName(edge)?.split(content.spellings.separator) ?? []));

// Nodes that are named after their streets are found through those.
const placeIndex = once(() => {
  const streetNames = new Set(streetIndex().map(({ name }) => name));
  return indexByName(streets.nodeNames.length, (node) => {
    const name = streets.nodeNames[node];
    return !name || name.split(" & ").some((part) => streetNames.has(part)) ? [] : [name];
  });
});

function fitting(index, typed) {
  const misfit = misfitOf(typed);
  const found = [];
  for (const entry of index) {
    const loosely = misfit(entry);
    if (loosely < Infinity) found.push({ ...entry, misfit: loosely });
  }
  return found.sort((a, b) => a.misfit - b.misfit || b.items.length - a.items.length);
}

function crossings(one, other) {
  const endsOf = ({ items }) => items.flatMap((edge) => [streets.tail[edge], streets.head[edge]]);
  const firstsAt = new Map();
  for (const street of fitting(streetIndex(), one)) {
    for (const node of endsOf(street)) firstsAt.set(node, (firstsAt.get(node) ?? new Set()).add(street));
  }
  const found = [];
  for (const second of firstsAt.size ? fitting(streetIndex(), other) : []) {
    for (const node of new Set(endsOf(second))) {
      const first = [...(firstsAt.get(node) ?? [])].find(({ name }) => name !== second.name);
      if (first) found.push({ name: `${first.name} & ${second.name}`, node, misfit: first.misfit + second.misfit });
    }
  }
  const apart = [];
  for (const place of found.sort((a, b) => a.misfit - b.misfit)) {
    if (apart.length === MOST_RESULTS) break;
    if (apart.some(({ node }) => distance(nodePoint(node), nodePoint(place.node)) <= ONE_CROSSING_M)) continue;
    apart.push({ ...place, note: coordinates(nodePoint(place.node)) });
  }
  return apart;
}

const nodeResult = (node, note) => ({ name: nodeName(node), note, node, misfit: 0.5 });

function atCoordinates(lat, lon) {
  const near = (point) => nearestOf(streets.x.keys(), FARTHEST_M, (node) => distance(nodePoint(node), point));
  const node = near([plane.x(lon), plane.y(lat)]) ?? near([plane.x(lat), plane.y(lon)]);
  return node === undefined ? [] : [nodeResult(node, "the nearest intersection")];
}

function byTheirIds(text) {
  const [, kind, id] = text.match(/^(?:(node|edge)\s+)?(.*)$/is);
  const node = /edge/i.test(kind) ? -1 : streets.nodeIds.indexOf(id);
  const edge = /edge/i.test(kind) ? streets.edgeIds.indexOf(Number(id)) : -1;
  if (edge >= 0) return [{ name: edgeName(edge), note: `edge ${id}`, edges: [edge], misfit: 0 }];
  // A bare number is more likely a numbered street.
  return node < 0 ? [] : [{ ...nodeResult(node, `node ${id}`), misfit: kind ? 0 : 4 }];
}

function search(typed) {
  const text = typed.trim().replaceAll("−", "-");
  const point = text.match(COORDINATES);
  if (point) return atCoordinates(Number(point[1]), Number(point[2]));
  if (!text) return [];
  const cuts = [...text.matchAll(JOINER)].map(({ index, 0: joiner }) => [text.slice(0, index), text.slice(index + joiner.length)]);
  const found = [
    ...byTheirIds(text),
    ...cuts.flatMap(([one, other]) => crossings(one, other)),
    ...fitting(streetIndex(), text).map(({ name, misfit, items }) => ({ name, misfit, note: "street", edges: items })),
    ...fitting(placeIndex(), text).map(({ name, misfit, items }) => ({ name, misfit, note: "place", nodes: items })),
  ];
  return found.sort((a, b) => a.misfit - b.misfit).slice(0, MOST_RESULTS);
}

function whyNothing(text) {
  if (COORDINATES.test(text.trim())) return "That point is not on this map.";
  return streets.names.length > 1 ? "No street or crossing of that name is on this map." : "These streets have no names. Type coordinates, or a node's id.";
}

// `choose` gets a result after the map has gone there.
function attachSearch(map, choose) {
  const [box, list] = [byId("search"), byId("results")];
  let [results, active] = [[], 0];

  function show(open) {
    list.hidden = !open;
    box.ariaExpanded = open;
    box.setAttribute("aria-activedescendant", open && results.length ? `result-${active}` : "");
    const options = results.map((result, i) => {
      const properties = { id: `result-${i}`, role: "option", ariaSelected: i === active, onclick: () => go(result) };
      return element("li", properties, element("span", {}, result.name), element("small", {}, result.note));
    });
    list.replaceChildren(...(options.length ? options : [element("li", { className: "quiet" }, whyNothing(box.value))]));
  }

  function go(result) {
    box.value = result.name;
    show(false);
    map.frame(result.edges?.flatMap(edgeCorners) ?? (result.nodes ?? [result.node]).map(nodePoint));
    choose(result);
  }

  box.oninput = box.onfocus = () => {
    [results, active] = [search(box.value), 0];
    show(box.value.trim() !== "");
  };
  box.onblur = () => show(false);
  list.onmousedown = (event) => event.preventDefault(); // or the box would close the list first
  box.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") show(false);
    if (event.key === "Enter" && results.length) go(results[active]);
    if (!step || !results.length) return;
    event.preventDefault();
    active = (active + step + results.length) % results.length;
    show(true);
  };
}

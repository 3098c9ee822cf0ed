// The ranked lists beside the map: the top of its layer, the hotspots and the busiest intersections.

const TOP_OF_LAYER = 5;

for (const { hotspots, busiest } of content.signals) {
  for (const places of [hotspots, busiest]) places.forEach((place, index) => (place.rank = index + 1));
}

// The name of a zone or of a single street does not say where a node is.
const whereNote = (node) => (streets.nodeNames[node]?.includes(" & ") === false ? `${coordinates(nodePoint(node))} ` : "");

// `goTo` takes an edge or a node.
function listRanking({ values, unit, onNodes, ranking }, chosen, goTo) {
  const { title, note, scores, format = formatNumber } = ranking;
  const rows = topRanked(scores, TOP_OF_LAYER, onNodes ? nodesAreNear : onOneStreet).map((item) =>
    placeRow({
      name: onNodes ? nodeName(item) : edgeName(item),
      notes: [onNodes ? whereNote(item) : edgeCourse(item)],
      cells: [format(values[item])],
      selected: item === (onNodes ? chosen.node : chosen.edge),
      onclick: () => goTo(onNodes ? { node: item } : { edge: item }),
    }),
  );
  byId("ranking-title").textContent = title;
  byId("ranking-note").textContent = rows.length ? note : "There are none at this time.";
  byId("ranking-unit").textContent = unit;
  fillTable("ranking", rows);
}

function listPlaces({ signal, node }, goTo) {
  const row = (place, notes, cells) =>
    placeRow({
      rank: place.rank,
      name: nodeName(place.node),
      notes: [whereNote(place.node), ...notes],
      cells: [formatNumber(place.trips), ...cells],
      selected: place.node === node,
      onclick: () => goTo({ node: place.node, place }),
    });
  const isContrast = Boolean(signal.contrast?.isOwn);
  const hotspotRow = (place) =>
    row(place, place.byNetwork ? [element("mark", {}, "by network")] : [], [
      ...(isContrast ? [formatChange(place.extra)] : []),
      formatShare(place.stability, 0),
    ]);
  fillTable("hotspots", signal.hotspots.map(hotspotRow));
  fillTable("busiest", signal.busiest.map((place) => row(place, [place.inBoth ? "near a hotspot" : ""], [])));
  byId("extra-heading").hidden = byId("extra-key").hidden = !isContrast;

  const [found, missed] = [signal.hotspots.length, signal.hotspots.filter((place) => !place.inBoth).length];
  byId("no-hotspots").hidden = found > 0;
  byId("overlap").textContent = missed ? `: the busiest intersections miss ${missed} of these ${found}` : "";
  byId("by-network").textContent = byNetworkNote(signal.hotspots);
}

function byNetworkNote(hotspots) {
  // What an earlier release published does not say.
  if (!hotspots.length || hotspots[0].byNetwork === null) return "";
  const marked = hotspots.filter((place) => place.byNetwork).length;
  return marked
    ? `Patterns are strongest where two-way streets meet. Trips between random nodes also give ${marked} of these ${hotspots.length}
       hotspots, marked “by network”: the streets alone can explain them, however stable they are.`
    : "Trips between random nodes give none of these hotspots.";
}

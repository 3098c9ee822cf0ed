// The ranked lists of hotspots and of the busiest intersections.

function listPlaces(signal, choose) {
  const fill = (id, places, note, cells) => {
    const rows = places.map((place, index) => {
      place.rank = index + 1;
      const name = element("button", { title: place.position }, nodeName(place.node));
      place.row = element(
        "tr",
        { onclick: () => choose(place) },
        element("td", {}, element("span", { className: "rank" }, place.rank)),
        element("td", {}, name, element("small", {}, ...note(place))),
        ...[formatTrips(place.trips), ...cells(place)].map((text) =>
          element("td", { className: "number" }, text),
        ),
      );
      return place.row;
    });
    byId(id).tBodies[0].replaceChildren(...rows);
  };
  fill(
    "hotspots",
    signal.hotspots,
    (place) => [
      `band ${place.band}, node ${streets.nodeIds[place.node]}`,
      ...(place.byNetwork ? [" ", element("mark", {}, "by network")] : []),
    ],
    (place) => [...(signal.contrast ? [formatExtra(place.extra)] : []), formatShare(place.share, 2), formatShare(place.stability, 0)],
  );
  fill("busiest", signal.busiest, (place) => [place.inBoth ? "near a hotspot" : ""], () => []);
  byId("extra-heading").hidden = byId("extra-key").hidden = !signal.contrast;

  const found = signal.hotspots.length;
  const others = signal.hotspots.filter((place) => !place.inBoth).map((place) => place.rank);
  byId("no-hotspots").hidden = found > 0;
  byId("overlap").textContent = others.length
    ? `: here the busiest list misses ${others.length} of the ${found} (no. ${others.join(", ")})`
    : "";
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

function markSelected(signal, selected) {
  for (const place of [...signal.hotspots, ...signal.busiest]) {
    place.row.classList.toggle("selected", place === selected);
    place.row.querySelector("button").ariaPressed = place === selected;
  }
}

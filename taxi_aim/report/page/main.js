// What is chosen, and how the parts of the page follow it.

const chosen = { signal: report.signals[0], hour: null, place: null };
const streetMap = new StreetMap(byId("map"));
const showHour = attachWeek((hour) => update({ hour, place: null }));

function update(change) {
  const { signal, hour, place } = Object.assign(chosen, change);
  const band = signal.bands[place?.band];
  const scale = hour === null ? (signal.contrast ?? signal).scale : report.week.scale;
  const trips = hour === null ? (signal.contrast?.edgeExtra ?? signal.edgeTrips) : tripsInHour(hour);
  const marked = place && !band ? signal.busiest : signal.hotspots;
  streetMap.show({ trips, scale, band, places: hour === null ? marked : [], selected: place });
  byId("legend").replaceChildren(...(band ? bandLegend(place, band) : trafficLegend(scale)));
  byId("back").hidden = hour === null && !place;
  showHour(hour);
  markSelected(signal, place);
}

function legendRow(colour, thickness, label) {
  const swatch = element("i", { style: `background: ${colour}; height: ${thickness}px` });
  return element("div", {}, swatch, label);
}

function trafficLegend({ colours, labels, levels }) {
  const contrast = chosen.hour === null && chosen.signal.contrast;
  return [
    element("b", {}, chosen.hour === null ? `Signal: ${chosen.signal.name}` : hourName(chosen.hour)),
    element("div", { className: "quiet" }, contrast ? `Trips an hour against ${contrast.against}` : "Trips an hour, each way"),
    ...colours.map((colour, i) => legendRow(colour, 2 + levels[i] * 0.7, labels[i])).reverse(),
  ];
}

function bandLegend(place, band) {
  const largest = band.parts.reduce((most, part) => Math.max(most, Math.abs(part)), 0);
  return [
    element("b", {}, `${place.rank}. ${nodeName(place.node)}`),
    element("div", {}, `Band ${place.band} holds ${formatShare(band.share, 1)} of the energy.`),
    legendRow(BAND_COLOURS.adds, 10, "Adds to the band"),
    legendRow(BAND_COLOURS.takes, 10, "Takes from it"),
    element("div", { className: "quiet" }, `A circle's area is its part; the largest is ${formatShare(largest, 2)}.`),
  ];
}

function describe({ node, edge }) {
  if (node !== undefined) {
    const trips = formatTrips(chosen.signal.nodeTrips[node]);
    return [nodeName(node), `${trips} trips an hour in ${chosen.signal.name}`, `Node ${streets.nodeIds[node]}`];
  }
  const [tail, head] = [streets.tail[edge], streets.head[edge]];
  const angle = Math.atan2(streets.x[head] - streets.x[tail], streets.y[head] - streets.y[tail]);
  const points = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
  const heading = points.at(Math.round((4 * angle) / Math.PI));
  const near = streets.nodeNames[tail] ? `Street near ${streets.nodeNames[tail]}` : "Unnamed street";
  const { contrast, edgeTrips } = chosen.signal;
  const trips = (chosen.hour === null ? edgeTrips : streetMap.layers.trips)[edge];
  const extra = chosen.hour === null && contrast ? ` (${formatExtra(contrast.edgeExtra[edge])})` : "";
  return [
    streets.edgeNames[edge] ?? near,
    `${formatTrips(trips)} trips an hour${extra}, heading ${heading}`,
    `Edge ${streets.edgeIds[edge]}, from node ${streets.nodeIds[tail]} to ${streets.nodeIds[head]}`,
  ];
}

function choosePlace(place) {
  if (place === chosen.place) return update({ place: null });
  update({ place, hour: null });
  streetMap.showNode(place.node);
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

function chooseSignal(signal) {
  byId("signal-about").textContent = signal.about;
  listPlaces(signal, choosePlace);
  update({ signal, hour: null, place: null });
  showFigures(signal);
}

byId("signal").append(...report.signals.map((signal) => element("option", {}, signal.name)));
byId("signal").onchange = (event) => chooseSignal(report.signals[event.target.selectedIndex]);
byId("back").onclick = () => update({ hour: null, place: null });
attachGestures(streetMap, { describe, choose: choosePlace });
chooseSignal(chosen.signal);
streetMap.showHotspots(chosen.signal);

// What is chosen, and how the parts of the page follow it.
// One time is shown at once: the alert if there is one, else the hour, else the signal.

const NO_PLACE = { edge: undefined, node: undefined, edges: undefined, place: undefined, band: false };

const chosen = { signal: content.signals[0], hour: null, alert: null, layer: "traffic", ...NO_PLACE };
const streetMap = new StreetMap(byId("map"), content.traffic.signals[0]);
const showWeek = attachWeek((hour) => update({ hour, alert: null }));
const showAlert = attachTimeline(chooseAlert);
const otherTime = element("option", { disabled: true });
let addressChanged = () => {};

const alertPoint = ({ position: [lat, lon] }) => [plane.x(lon), plane.y(lat)];
const shownSignal = () => (chosen.hour === null && !chosen.alert ? chosen.signal : null);
const timeName = ({ signal, hour, alert }) => (alert ? `Alert of ${alert.from}` : hour === null ? signal.name : hourName(hour));

function update(change) {
  const { hour, alert, node, edge, edges } = Object.assign(chosen, change);
  const signal = shownSignal();
  const hotspot = signal?.hotspots.find((place) => place.node === node);
  const places = !signal ? [] : signal.busiest.includes(chosen.place) ? signal.busiest : signal.hotspots;
  const whyNot = alert ? null : LAYERS[chosen.layer].whyNot(chosen);
  const layer = alert || whyNot ? null : LAYERS[chosen.layer].at(chosen);

  if (alert) drawAlert(alert);
  else if (hotspot && chosen.band) drawBand(hotspot, signal.bands[hotspot.band], places);
  else if (layer) drawLayer(layer, places);
  else drawPlain(whyNot, places);
  const alertRing = alert?.position && { point: alertPoint(alert), metres: content.timeline.placeMetres * 0.7, colour: alertColour(alert) };
  streetMap.mark({ edges: edges ?? (edge === undefined ? [] : [edge]), ring: node === undefined ? alertRing : { point: nodePoint(node) } });

  otherTime.textContent = signal ? "" : timeName(chosen);
  otherTime.hidden = Boolean(signal);
  byId("signal").selectedIndex = signal?.index ?? content.signals.length;
  byId("time-about").textContent = signal?.about ?? (alert ? `It lasted until ${alert.to}.` : aboutHour(hour));
  for (const button of byId("layers").children) button.ariaPressed = !alert && button.value === chosen.layer;
  byId("back").textContent = `Back to the signal “${chosen.signal.name}”`;
  byId("away").hidden = Boolean(signal);
  byId("signal-places").hidden = !signal;
  byId("ranking-part").hidden = !layer;
  if (layer) listRanking(layer, chosen, goTo);
  if (signal) listPlaces(chosen, goTo);
  showDetail(chosen, hotspot, update);
  showWeek(chosen);
  showAlert(alert);
  showFigures(signal);
  addressChanged();
}

function drawLayer({ values, scale, unit, note, unknown, onNodes }, places) {
  streetMap.show(onNodes ? { lines: { scale: PLAIN }, dots: { values, scale }, places } : { lines: { values, scale }, places });
  const swatches = scaleSwatches(scale, onNodes);
  const when = chosen.hour === null ? `signal “${chosen.signal.name}”` : hourName(chosen.hour);
  showLegend(`${unit}, ${when}.`, note, unknown ? [...swatches, swatch(PLAIN.colours[0], 2, unknown)] : swatches);
}

function drawPlain(reason, places) {
  streetMap.show({ lines: { scale: PLAIN }, places });
  showLegend(reason, "", []);
}

function drawBand(hotspot, band, places) {
  streetMap.show({ lines: { scale: PLAIN }, band, places });
  showLegend(
    `Band ${hotspot.band} holds ${formatShare(band.share, 1)} of the energy of ${chosen.signal.name}.`,
    `A circle's area is its part; the largest is ${formatShare(most(band.parts.map(Math.abs)), 2)}.`,
    [swatch(MORE, 10, "adds to the band", 10), swatch(LESS, 10, "takes from it", 10)],
  );
}

function drawAlert(alert) {
  const colour = alertColour(alert);
  streetMap.show({ lines: { scale: alert.position ? PLAIN : { ...PLAIN, colours: [colour] } } });
  const label = `${alert.isMore ? "more" : "fewer"} trips than usual, ${alert.position ? "at this place" : "on the network as a whole"}`;
  showLegend(`${timeName(chosen)}.`, describeAlert(alert)[2], [swatch(colour, 10, label, 10)]);
}

function select(found) {
  update({ ...NO_PLACE, ...found });
  if (!byId("detail").hidden) byId("detail").parentElement.scrollTop = 0;
}

function goTo(found) {
  streetMap.frame(found.edge === undefined ? [nodePoint(found.node)] : edgeCorners(found.edge), 1500);
  select(found);
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

function chooseAlert(alert) {
  if (alert.position) streetMap.frame([alertPoint(alert)], 1500);
  else streetMap.showAll();
  select({ alert, hour: null });
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

// A signal that is defined against another opens on its contrast.
function chooseSignal(signal) {
  const isLeft = chosen.layer === "contrast" && !signal.contrast;
  const layer = signal.contrast?.isOwn && chosen.layer === "traffic" ? "contrast" : isLeft ? "traffic" : chosen.layer;
  update({ signal, layer, hour: null, alert: null, band: false });
}

// A street that was found by its name is shown whole, with the week of its busiest segment.
function chooseResult({ node, nodes, edges }) {
  const { signal } = chosen;
  const busiest = (items, trips) => items && nearestOf(items, Infinity, (item) => -trips[item]);
  select({ edges, edge: busiest(edges, content.traffic.signals[signal.index]), node: node ?? busiest(nodes, signal.nodeTrips) });
}

function addressFields() {
  const { signal, hour, alert, layer, edge, node, band } = chosen;
  return { signal: signal.name, hour, alert: alert?.id, layer, edge: streets.edgeIds[edge], node: streets.nodeIds[node], band: band ? 1 : null };
}

// What a link names but this report does not have is passed over.
function restoreFields(fields) {
  const alert = content.timeline.alerts.find(({ id }) => id === fields.get("alert")) ?? null;
  const edge = indexOfId(streets.edgeIds, fields.get("edge"));
  select({
    signal: content.signals.find(({ name }) => name === fields.get("signal")) ?? content.signals[0],
    hour: alert ? null : (indexOfId([...content.weekDays.keys()], fields.get("hour")) ?? null),
    alert,
    layer: Object.keys(LAYERS).find((key) => key === fields.get("layer")) ?? "traffic",
    edge,
    node: edge === undefined ? indexOfId(streets.nodeIds, fields.get("node")) : undefined,
    band: fields.has("band"),
  });
}

byId("signal").append(...content.signals.map((signal) => element("option", {}, signal.name)), otherTime);
byId("signal").onchange = (event) => chooseSignal(content.signals[event.target.selectedIndex]);
byId("back").onclick = () => update({ hour: null, alert: null });
byId("transform").ontoggle = () => showFigures(shownSignal());
for (const [layer, { name }] of Object.entries(LAYERS)) {
  byId("layers").append(element("button", { value: layer, onclick: () => update({ layer, alert: null, band: false }) }, name));
}
// These are no links, because the address holds the view.
for (const button of document.querySelectorAll("[data-section]")) {
  button.onclick = () => {
    const section = byId(button.dataset.section);
    if (section instanceof HTMLDetailsElement) section.open = true;
    showFigures(shownSignal());
    section.scrollIntoView();
  };
}
attachGestures(streetMap, { describe: (found) => describePlace(chosen, found), choose: select });
attachSearch(streetMap, chooseResult);
streetMap.frameBulk(content.traffic.signals[0], chosen.signal.hotspots.map(({ node }) => nodePoint(node)));
addressChanged = attachAddress(streetMap, { save: addressFields, restore: restoreFields });

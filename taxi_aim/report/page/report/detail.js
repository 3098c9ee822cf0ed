// What is said of a street, an intersection or an alert: in a tooltip, and beside the map.

const known = (value, text) => (Number.isNaN(value) ? [] : [`${formatNumber(value)} ${text}`]);

function edgeNumbers(chosen, edge) {
  const { signal, hour } = chosen;
  const lines = known(valueAt(content.traffic, chosen, edge), `trips an hour${SCALED}`);
  if (hour === null && chosen.layer === "contrast" && signal.contrast) {
    lines.push(`${formatChange(extraTrips(signal, edge))} against ${againstName(signal)}`);
  }
  if (!content.speed) return lines;
  const trips = content.speed.evidence[edge].toLocaleString("en-US");
  const basis = isBorrowed(edge) ? "borrowed from similar streets" : `learned from ${trips} trips`;
  return [...lines, ...known(valueAt(content.speed, chosen, edge), `km/h, ${basis}`)];
}

function nodeNumbers(chosen, node) {
  return [
    ...(chosen.hour === null ? known(chosen.signal.nodeTrips[node], `trips an hour begin, pass or end here${SCALED}`) : []),
    ...(content.pickups ? known(valueAt(content.pickups, chosen, node), `pickups an hour${SCALED}`) : []),
  ];
}

// A title and some lines. The page has no numbers for single places in an alert's time.
function describePlace(chosen, { node, edge }) {
  if (edge === undefined) {
    const where = `Node ${streets.nodeIds[node]}, at ${coordinates(nodePoint(node))}`;
    return [nodeName(node), ...(chosen.alert ? [] : nodeNumbers(chosen, node)), where];
  }
  const ids = `Edge ${streets.edgeIds[edge]}, from node ${streets.nodeIds[streets.tail[edge]]} to ${streets.nodeIds[streets.head[edge]]}`;
  return [edgeName(edge), ...(chosen.alert ? [] : edgeNumbers(chosen, edge)), edgeCourse(edge), ids];
}

function describeAlert({ name, position, from, to, trips, usually, score }) {
  const change = usually ? ` (${formatChange(Math.round(100 * (trips / usually - 1)))}%)` : "";
  return [
    `Alert: ${name}`,
    `${from} to ${to}`,
    `${formatNumber(trips)} trips${SCALED} ${position ? "began or ended here" : "began"} instead of the usual ${formatNumber(usually)}${change}.`,
    `That is ${score.toFixed(1)} times the usual spread.`,
  ];
}

function weekChart(measure, place, unit, chosen, update) {
  const values = weekAt(measure, place);
  const hours = usableHours.filter((hour) => !Number.isNaN(values[hour]));
  if (!hours.length) return [element("p", { className: "quiet" }, `Too few trips to show ${unit} by hour.`)];
  const isSpeed = measure === content.speed;
  const extreme = nearestOf(hours, Infinity, (hour) => (isSpeed ? values[hour] : -values[hour]));
  const summary = values[extreme] ? `${isSpeed ? "Slowest" : "Most"}: ${formatNumber(values[extreme])}, ${hourName(extreme)}` : "None";
  const label = (hour) => [hourName(hour), ...known(values[hour], unit)].join(": ");
  const heading = `A usual week, in ${unit}${isSpeed ? "" : SCALED}. `;
  return [
    element("h3", {}, heading, element("span", { className: "quiet" }, summary)),
    weekBars(values, chosen, label, (hour) => update({ hour, alert: null })),
    weekdayAxis(),
  ];
}

function edgeDetail(chosen, update) {
  const { edge } = chosen;
  const turn = element("button", { onclick: () => update({ edge: opposite[edge] }) }, "The other direction");
  return [
    ...weekChart(content.traffic, edge, "trips an hour", chosen, update),
    ...(content.speed ? weekChart(content.speed, edge, "km/h", chosen, update) : []),
    ...(opposite[edge] < 0 ? [] : [element("div", { className: "actions" }, turn)]),
  ];
}

function nodeDetail(chosen, hotspot, update) {
  const parts = content.pickups ? weekChart(content.pickups, chosen.node, "pickups an hour", chosen, update) : [];
  if (!hotspot) return parts;
  const onclick = () => update({ band: !chosen.band });
  const toggle = element("button", { id: "show-band", onclick }, chosen.band ? "Hide its band" : "Show its band");
  const share = `Hotspot ${hotspot.rank} holds ${formatShare(hotspot.share, 2)} of the energy, in band ${hotspot.band}.`;
  return [...parts, element("div", { className: "actions" }, element("span", {}, share), toggle)];
}

function showDetail(chosen, hotspot, update) {
  const { edge, node, alert } = chosen;
  const isPlace = edge !== undefined || node !== undefined;
  const box = byId("detail");
  box.hidden = !isPlace && !alert;
  if (box.hidden) return box.replaceChildren();
  const [title, ...lines] = isPlace ? describePlace(chosen, chosen) : describeAlert(alert);
  const onclick = () => update(isPlace ? NO_PLACE : { alert: null });
  const hadFocus = box.contains(document.activeElement);
  box.replaceChildren(
    element("button", { className: "close", ariaLabel: "Close", onclick }, "×"),
    element("h2", {}, title),
    ...lines.map((line) => element("div", {}, line)),
    ...(!isPlace ? [] : edge === undefined ? nodeDetail(chosen, hotspot, update) : edgeDetail(chosen, update)),
  );
  if (hadFocus) box.querySelector(".actions button")?.focus({ preventScroll: true });
}

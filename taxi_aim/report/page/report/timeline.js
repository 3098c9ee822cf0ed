// The alerts over time, under the trips of each day. More trips point up, and fewer point down.

const DAY_MS = 86_400_000;
const TIMELINE = { tripsTop: 18, tripsBottom: 58, middle: 146, reach: 58, axis: 226, inset: 8 };

const alertColour = (alert) => (alert.isMore ? MORE : LESS);

// As many round dates as fit: days, months or years. Each is a day's number and its text.
function dateTicks(firstDay, count, room) {
  const dates = Array.from({ length: count }, (_, day) => new Date(Date.parse(firstDay) + day * DAY_MS));
  const months = (every) => (date) => date.getUTCDate() === 1 && date.getUTCMonth() % every === 0;
  const years = (every) => (date) => months(12)(date) && date.getUTCFullYear() % every === 0;
  const choices = [
    ...[() => true, (date) => date.getUTCDay() === 1, (date) => [1, 15].includes(date.getUTCDate())].map((is) => [is, 10]),
    ...[1, 3, 6].map((every) => [months(every), 7]),
    ...[1, 2, 5, 20].map((every) => [years(every), 4]),
  ];
  const [isTick, letters] = choices.find(([is]) => dates.filter(is).length <= room) ?? choices.at(-1);
  return [...dates.entries()].filter(([, date]) => isTick(date)).map(([day, date]) => [day, date.toISOString().slice(0, letters)]);
}

function dailyTrips(trips, left) {
  const { tripsTop, tripsBottom } = TIMELINE;
  const top = most(trips) || 1;
  const steps = trips.map((value, day) => `V${(tripsBottom - ((tripsBottom - tripsTop) * value) / top).toFixed(1)}H${left(day + 1).toFixed(1)}`);
  const label = `Trips on each usable day, up to ${formatNumber(top * content.scaleFactor)}${SCALED}`;
  return [
    svgElement("path", { d: `M${left(0)} ${tripsBottom}${steps.join("")}V${tripsBottom}z`, fill: "#b5c3d2" }),
    svgElement("text", { x: left(0), y: 11 }, label),
  ];
}

// An alert on the whole network is a bar as wide as it is long, and one at a place a dot on a stem.
function alertMark(alert, left, strongest) {
  const { middle, reach } = TIMELINE;
  const [from, to] = [left(alert.day), left(alert.day + alert.hours / 24)];
  const [x, y] = [(from + to) / 2, middle + (alert.isMore ? -reach : reach) * Math.sqrt(alert.score / strongest)];
  const [fill, width] = [alertColour(alert), Math.max(to - from, 4)];
  const stem = alert.position && svgElement("path", { d: `M${x} ${middle}V${y}`, stroke: fill, opacity: 0.4 });
  const shape = stem
    ? svgElement("circle", { cx: x, cy: y, r: 4, fill })
    : svgElement("rect", { x: x - width / 2, y: Math.min(y, middle), width, height: Math.abs(y - middle), fill });
  const pixelsAway = (pixel) => distance(pixel, [x, stem ? y : clamp(pixel[1], Math.min(y, middle), Math.max(y, middle))]);
  return { alert, shape, parts: stem ? [stem, shape] : [shape], pixelsAway };
}

// Returns a function that shows an alert as selected, or none.
function attachTimeline(chooseAlert) {
  const { firstDay, trips, alerts } = content.timeline;
  const chart = byId("timeline");
  const title = svgElement("title", {});
  const { middle, reach, inset, tripsBottom } = TIMELINE;
  const axis = alerts.length ? TIMELINE.axis : tripsBottom + 18;
  chart.style.height = `${axis + 4}px`;
  let [marks, selected] = [[], null];

  function draw() {
    const width = chart.clientWidth;
    const left = (day) => inset + (width - 2 * inset) * clamp(day / trips.length, 0, 1);
    const ticks = dateTicks(firstDay, trips.length, width / 85).flatMap(([day, text]) => [
      svgElement("path", { d: `M${left(day)} ${tripsBottom}V${axis}`, stroke: "#e6e9ed" }),
      svgElement("text", { x: left(day) + 3, y: axis }, left(day) + 6.5 * text.length < width ? text : ""),
    ]);
    const guides = [
      svgElement("path", { d: `M${left(0)} ${middle}H${left(trips.length)}`, stroke: "#8a94a0" }),
      svgElement("text", { x: inset, y: middle - reach - 9 }, "↑ more, ↓ fewer. Bars: the whole network. Dots: places."),
    ];
    marks = alerts.map((alert) => alertMark(alert, left, alerts[0].score));
    chart.replaceChildren(title, ...ticks, ...dailyTrips(trips, left), ...(alerts.length ? guides : []), ...marks.flatMap(({ parts }) => parts));
    select(selected);
  }

  const rows = alerts.map((alert) =>
    placeRow({
      name: alert.name,
      notes: [alert.from],
      cells: [...[alert.hours, alert.trips, alert.usually].map(formatNumber), alert.score.toFixed(1)],
      onclick: () => chooseAlert(alert),
    }),
  );

  function select(alert) {
    selected = alert;
    marks.forEach((mark, i) => {
      for (const part of [mark.shape, rows[i]]) part.classList.toggle("selected", mark.alert === alert);
      rows[i].querySelector("button").ariaPressed = mark.alert === alert;
    });
  }

  function alertAt({ clientX, clientY }) {
    const { left, top } = chart.getBoundingClientRect();
    return nearestOf(marks, 16, (mark) => mark.pixelsAway([clientX - left, clientY - top]))?.alert;
  }
  chart.onpointermove = (event) => (title.textContent = alertAt(event) ? describeAlert(alertAt(event)).join("\n") : "");
  chart.onclick = (event) => alertAt(event) && chooseAlert(alertAt(event));
  fillTable("alert-table", rows);
  new ResizeObserver(draw).observe(chart);
  return (alert) => alert !== selected && select(alert);
}

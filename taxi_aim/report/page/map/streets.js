// The streets: their shapes in metres east and north of the south-west corner, and their names.

const streets = content.streets;
const edgeCount = streets.tail.length;

const plane = (() => {
  const [south, west] = [least(streets.lat), least(streets.lon)];
  const middle = streets.lat.reduce((sum, lat) => sum + lat) / streets.lat.length;
  const north = streets.metresPerDegree;
  const east = north * Math.cos((middle * Math.PI) / 180);
  return {
    x: (lon) => (lon - west) * east,
    y: (lat) => (lat - south) * north,
    lon: (x) => west + x / east,
    lat: (y) => south + y / north,
  };
})();
streets.x = streets.lon.map(plane.x);
streets.y = streets.lat.map(plane.y);

// The points of an edge are those from `first[edge]` up to `first[edge + 1]`.
const shapes = (() => {
  const size = 2 * edgeCount + streets.bendLat.length;
  const [x, y, first] = [new Float32Array(size), new Float32Array(size), new Uint32Array(edgeCount + 1)];
  const [west, east, south, north, length] = Array.from({ length: 5 }, () => new Float32Array(edgeCount));
  let [at, bend] = [0, 0];
  const add = (edge, pointX, pointY) => {
    const isFirst = at === first[edge];
    if (!isFirst) length[edge] += Math.hypot(pointX - x[at - 1], pointY - y[at - 1]);
    if (isFirst || pointX < west[edge]) west[edge] = pointX;
    if (isFirst || pointX > east[edge]) east[edge] = pointX;
    if (isFirst || pointY < south[edge]) south[edge] = pointY;
    if (isFirst || pointY > north[edge]) north[edge] = pointY;
    x[at] = pointX;
    y[at++] = pointY;
  };
  for (let edge = 0; edge < edgeCount; edge++) {
    add(edge, streets.x[streets.tail[edge]], streets.y[streets.tail[edge]]);
    for (const stop = bend + streets.bendCounts[edge]; bend < stop; bend++) {
      add(edge, plane.x(streets.bendLon[bend]), plane.y(streets.bendLat[bend]));
    }
    add(edge, streets.x[streets.head[edge]], streets.y[streets.head[edge]]);
    first[edge + 1] = at;
  }
  return { x, y, first, west, east, south, north, length };
})();

const leaving = streets.nodeIds.map(() => []);
streets.tail.forEach((tail, edge) => leaving[tail].push(edge));

// The same street in the other direction, or -1.
const opposite = Int32Array.from(streets.tail, (tail, edge) => {
  return leaving[streets.head[edge]].find((back) => streets.head[back] === tail) ?? -1;
});

const nodePoint = (node) => [streets.x[node], streets.y[node]];
const edgeEnds = (edge) => [nodePoint(streets.tail[edge]), nodePoint(streets.head[edge])];
const edgeCorners = (edge) => [[shapes.west[edge], shapes.south[edge]], [shapes.east[edge], shapes.north[edge]]];
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

// The point halfway along an edge, and the direction there as a unit vector.
function edgeMiddle(edge) {
  const { x, y, first } = shapes;
  let left = shapes.length[edge] / 2;
  for (let i = first[edge]; ; i++) {
    const [dx, dy] = [x[i + 1] - x[i], y[i + 1] - y[i]];
    const step = Math.hypot(dx, dy) || 1e-9;
    if (left <= step || i + 2 === first[edge + 1]) {
      return [x[i] + (dx * left) / step, y[i] + (dy * left) / step, dx / step, dy / step];
    }
    left -= step;
  }
}

const coordinates = ([x, y]) => `${plane.lat(y).toFixed(4)}, ${plane.lon(x).toFixed(4)}`;
const nodeName = (node) => streets.nodeNames[node] ?? coordinates(nodePoint(node));
const streetName = (edge) => streets.names[streets.nameOf[edge]];
const edgeName = (edge) => streetName(edge) ?? `Street at ${coordinates(edgeMiddle(edge))}`;

function heading(edge) {
  const [[x0, y0], [x1, y1]] = edgeEnds(edge);
  const points = ["North", "East", "South", "West"];
  return `${points.at(Math.round((2 * Math.atan2(x1 - x0, y1 - y0)) / Math.PI))}bound`;
}

// Such as "Northbound from East 41st Street to East 42nd Street".
function edgeCourse(edge) {
  const [from, to] = [streets.tail[edge], streets.head[edge]].map((node) =>
    streets.nodeNames[node]?.split(" & ").find((name) => !streetName(edge)?.split(content.spellings.separator).includes(name)),
  );
  const where = from && to && from !== to ? ` from ${from} to ${to}` : from || to ? ` at ${from || to}` : "";
  return `${heading(edge)}${where}`;
}

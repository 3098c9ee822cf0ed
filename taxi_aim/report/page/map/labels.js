// The names of streets, written along them where there is room.

const LABEL_FONT = '11px -apple-system, "Segoe UI", Helvetica, Arial, sans-serif';
const CELL_PX = 8;
const SAME_NAME_APART_PX = 380;
const PIXELS_A_LABEL = 11_000;
const BESIDE_FROM_ZOOM = 0.3;

// Joins edges of one name into runs of points. Those with most length and weight come first.
function streetRuns(weights) {
  const { x, y, first, length } = shapes;
  const taken = new Uint8Array(edgeCount);
  const heaviest = most(weights) || 1;
  const onward = (edge) =>
    leaving[streets.head[edge]].find(
      (next) => !taken[next] && next !== opposite[edge] && streets.nameOf[next] === streets.nameOf[edge],
    );
  const follows = new Uint8Array(edgeCount);
  for (const next of streets.tail.map((_, edge) => onward(edge))) if (next !== undefined) follows[next] = 1;
  const runs = [];
  // Runs begin where a street does. The second pass takes the rings and branches that are left.
  for (const anywhere of [false, true]) {
    for (let start = 0; start < edgeCount; start++) {
      if (taken[start] || !streetName(start) || (follows[start] && !anywhere)) continue;
      const name = streetName(start).split(content.spellings.separator)[0];
      const run = { name, points: [first[start]], along: [0], weight: 0 };
      for (let edge = start; edge !== undefined; edge = onward(edge)) {
        taken[edge] = 1;
        if (opposite[edge] >= 0) taken[opposite[edge]] = 1;
        run.weight += length[edge] * (0.02 + Math.max(weights[edge], weights[opposite[edge]] ?? 0) / heaviest);
        for (let i = first[edge] + 1; i < first[edge + 1]; i++) {
          run.points.push(i);
          run.along.push(run.along.at(-1) + Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]));
        }
      }
      runs.push(run);
    }
  }
  return runs.sort((a, b) => b.weight - a.weight);
}

function pointAlong({ points, along }, metres) {
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (along[middle] <= metres) low = middle;
    else high = middle;
  }
  const part = (metres - along[low]) / (along[high] - along[low] || 1);
  return [shapes.x, shapes.y].map((axis) => axis[points[low]] + part * (axis[points[high]] - axis[points[low]]));
}

// Which parts of the canvas are written on.
class Room {
  taken = new Set();

  static cell(left, top) {
    return Math.floor(left / CELL_PX) * 4096 + Math.floor(top / CELL_PX);
  }

  isFree([left, top]) {
    return !this.taken.has(Room.cell(left, top));
  }

  take([left, top], reach) {
    for (let dx = -reach; dx <= reach; dx += CELL_PX) {
      for (let dy = -reach; dy <= reach; dy += CELL_PX) this.taken.add(Room.cell(left + dx, top + dy));
    }
  }
}

// Where a text of some width can stand on a run, from a distance along it, or null.
function labelSpot(view, run, metres, width, room) {
  let [x0, y0] = view.pixel(pointAlong(run, metres));
  if (!view.holds(x0, y0, 12)) return null;
  let [x1, y1] = view.pixel(pointAlong(run, metres + width / view.zoom));
  if (!view.holds(x1, y1, 12) || Math.hypot(x1 - x0, y1 - y0) < 0.98 * width) return null;
  if (x1 < x0) [x0, y0, x1, y1] = [x1, y1, x0, y0];
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const lift = view.zoom >= BESIDE_FROM_ZOOM ? 2.2 * view.thickness + 6 : 0;
  const at = (part) => [x0 + part * (x1 - x0) + lift * Math.sin(angle), y0 + part * (y1 - y0) - lift * Math.cos(angle)];
  const steps = Math.ceil(width / CELL_PX);
  const covered = Array.from({ length: steps + 1 }, (_, i) => at(i / steps));
  return covered.every((pixel) => room.isFree(pixel)) ? { middle: at(0.5), angle, covered } : null;
}

// Returns the names that were written. They keep clear of the pixels in `avoid`.
function* paintLabels(pen, view, runs, avoid) {
  const [room, written] = [new Room(), []];
  for (const pixel of avoid) room.take(pixel, 2 * CELL_PX);
  Object.assign(pen, { font: LABEL_FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { fillStyle: INK, strokeStyle: "#ffffffe6", lineWidth: 3.5 });
  const allowed = ((view.width * view.height) / PIXELS_A_LABEL) * clamp(view.zoom * 4, 0.1, 1);
  for (const run of runs) {
    const length = run.along.at(-1);
    if (written.length >= allowed) break;
    if (length * view.zoom < 30) continue;
    if (!view.holds(...view.pixel(pointAlong(run, length / 2)), (-length * view.zoom) / 2)) continue;
    run.width ??= pen.measureText(run.name).width;
    // Spots are counted from the run's middle, so a label stays in place while the map is moved.
    const [spare, step] = [(length - run.width / view.zoom) / 2, 24 / view.zoom];
    for (let i = 0; Math.ceil(i / 2) * step <= spare; i++) {
      const spot = labelSpot(view, run, spare + (i % 2 ? -1 : 1) * Math.ceil(i / 2) * step, run.width, room);
      const repeats = ({ name, middle }) => name === run.name && distance(middle, spot.middle) < SAME_NAME_APART_PX;
      if (!spot || written.some(repeats)) continue;
      for (const pixel of spot.covered) room.take(pixel, 2 * CELL_PX);
      written.push({ name: run.name, middle: spot.middle });
      pen.save();
      pen.translate(...spot.middle);
      pen.rotate(spot.angle);
      pen.strokeText(run.name, 0, 0);
      pen.fillText(run.name, 0, 0);
      pen.restore();
    }
    yield;
  }
  return written.map(({ name }) => name);
}

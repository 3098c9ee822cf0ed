// Paints the streets, their arrows and the dots on nodes. The generators yield when they may pause.

const ARROWS_FROM_ZOOM = 0.25;
const SHORTEST_WITH_ARROW_PX = 26;
const EDGES_A_STROKE = 16; // a long path is far slower to paint than its pieces
const PLAIN = { breaks: [], colours: ["#cfd4da"], levels: [1] };

// The items of each class of a scale, with the class's colour and level, the highest level last.
function classify(items, values, { breaks, colours, levels }) {
  const classes = colours.map((colour, i) => ({ colour, level: levels[i], items: [] }));
  const unknown = { colour: PLAIN.colours[0], level: 0, items: [] };
  for (const item of items) {
    let i = 0;
    while (i < breaks.length && values[item] >= breaks[i]) i++;
    (Number.isNaN(values?.[item]) ? unknown : classes[i]).items.push(item);
  }
  return [unknown, ...classes].sort((a, b) => a.level - b.level);
}

function strokeEdges(pen, view, edges, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round", lineCap: lineWidth > 1.5 ? "round" : "butt" });
  pen.beginPath();
  for (const edge of edges) view.trace(pen, edge);
  pen.stroke();
}

// `lines` has a scale, and a value for each edge; NaN where it is not known.
function* paintLines(pen, view, { values, scale }) {
  const visible = view.edgesIn(-9, -9, view.width + 9, view.height + 9);
  for (const { colour, level, items } of classify(visible, values, scale)) {
    const width = Math.max(view.thickness * (0.6 + 0.27 * level), 0.6);
    for (let start = 0; start < items.length; start += EDGES_A_STROKE) {
      const some = items.slice(start, start + EDGES_A_STROKE);
      strokeEdges(pen, view, some, colour, width);
      if (view.zoom >= ARROWS_FROM_ZOOM) paintArrows(pen, view, some, level ? colour : "#aab2bc", width);
      yield;
    }
  }
}

// One direction of a two-way street has half an arrow, on its outer side.
function paintArrows(pen, view, edges, colour, width) {
  const size = 2.6 + width * 0.8;
  pen.fillStyle = colour;
  for (const edge of edges) {
    // Along a street of short blocks, only some of them get one.
    if (shapes.length[edge] * view.zoom * (edge % 3 ? 1 : 2) < SHORTEST_WITH_ARROW_PX) continue;
    const [x, y, east, north] = edgeMiddle(edge);
    const shift = view.shift(edge);
    const at = (ahead, right) => [
      view.left(x) + east * ahead + north * (right + shift),
      view.top(y) - north * ahead + east * (right + shift),
    ];
    pen.beginPath();
    pen.moveTo(...at(1.5 * size, 0));
    pen.lineTo(...at(-size, size));
    pen.lineTo(...at(-size, shift ? 0 : -size));
    pen.fill();
  }
}

function paintDisc(pen, left, top, radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(left, top, radius, 0, 2 * Math.PI);
  pen.fill();
}

// `dots` has a scale, and a value for each node. A node without any gets no dot.
function* paintDots(pen, view, { values, scale }) {
  const shown = [...values.keys()].filter((node) => values[node] > 0 && view.holds(...view.pixel(nodePoint(node)), -20));
  for (const { colour, level, items } of classify(shown, values, scale)) {
    for (const node of items) {
      paintDisc(pen, ...view.pixel(nodePoint(node)), view.thickness * (1.2 + 0.55 * level), colour);
      yield;
    }
  }
}

// A band of the transform: the area of each circle is a node's part of the band's energy.
function* paintBand(pen, view, { nodes, parts }) {
  const largest = most(parts.map(Math.abs));
  for (const [i, node] of nodes.entries()) {
    const radius = Math.sqrt(Math.abs(parts[i]) / largest) * (4 + 7 * view.thickness);
    paintDisc(pen, ...view.pixel(nodePoint(node)), radius, `${parts[i] > 0 ? MORE : LESS}b3`);
    yield;
  }
}

function paintClosed(pen, view, edges) {
  const width = 2.6 * view.thickness + 1.5;
  strokeEdges(pen, view, edges, INK, width + 2);
  pen.setLineDash([width / 2, width * 1.6]);
  strokeEdges(pen, view, edges, "#fff", width / 2);
  pen.setLineDash([]);
}

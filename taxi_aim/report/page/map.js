// The street map. Positions are metres east and north; `zoom` is pixels a metre.

const BAND_COLOURS = { adds: "#d55e00", takes: "#0072b2" };

class StreetMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.extent = [streets.x, streets.y].map((axis) => axis.reduce((a, b) => Math.max(a, b), 1));
    const pairs = new Set(streets.tail.map((tail, edge) => `${tail} ${streets.head[edge]}`));
    this.twoWay = streets.tail.map((tail, edge) => pairs.has(`${streets.head[edge]} ${tail}`));
    this.layers = null;
    this.hovered = null;
    this.resize();
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  resize() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.wholeZoom = Math.min((this.width - 60) / this.extent[0], (this.height - 60) / this.extent[1]);
    if (this.moved) this.draw();
    else this.showAll();
  }

  showAll() {
    this.look(this.extent[0] / 2, this.extent[1] / 2, this.wholeZoom);
    this.moved = false;
  }

  // On a whole city the hotspots can be too close together to tell apart. Then begin with them.
  showHotspots({ hotspots }) {
    if (!hotspots.length || this.wholeZoom > 0.025) return;
    const [xs, ys] = [streets.x, streets.y].map((axis) => hotspots.map((place) => axis[place.node]));
    const [middle, reach] = [(v) => (Math.min(...v) + Math.max(...v)) / 2, (v) => Math.max(...v) - Math.min(...v) + 6000];
    const zoom = Math.min(this.width / reach(xs), this.height / reach(ys));
    if (zoom > this.wholeZoom) this.look(middle(xs), middle(ys), zoom);
  }

  showNode(node) {
    this.look(streets.x[node], streets.y[node], Math.max(this.wholeZoom, this.height / 3500));
  }

  look(x, y, zoom) {
    Object.assign(this, { x, y, zoom, moved: true });
    this.draw();
  }

  pan(right, down) {
    this.look(this.x - right / this.zoom, this.y + down / this.zoom, this.zoom);
  }

  // The point under the pixel stays where it is.
  zoomBy(factor, left = this.width / 2, top = this.height / 2) {
    const most = Math.max(4, this.wholeZoom);
    const zoom = Math.min(Math.max(this.zoom * factor, this.wholeZoom / 2), most);
    const shift = 1 / this.zoom - 1 / zoom;
    this.look(this.x + (left - this.width / 2) * shift, this.y - (top - this.height / 2) * shift, zoom);
  }

  // `layers` has trips for each edge, their scale, the places to mark, and perhaps a band.
  show(layers) {
    this.layers = layers;
    this.classes = layers.scale.colours.map(() => []);
    layers.trips.forEach((trips, edge) => {
      this.classes[layers.scale.breaks.filter((limit) => trips >= limit).length].push(edge);
    });
    this.draw();
  }

  pixel(node) {
    return [
      this.width / 2 + (streets.x[node] - this.x) * this.zoom,
      this.height / 2 - (streets.y[node] - this.y) * this.zoom,
    ];
  }

  get thickness() {
    return Math.min(Math.max(Math.sqrt(this.zoom) * 4, 0.6), 2.4);
  }

  // The two directions of a street lie side by side, each on its right.
  segment(edge) {
    const [x0, y0] = this.pixel(streets.tail[edge]);
    const [x1, y1] = this.pixel(streets.head[edge]);
    const apart = this.twoWay[edge] ? this.thickness / (Math.hypot(x1 - x0, y1 - y0) || 1) : 0;
    const [dx, dy] = [(y0 - y1) * apart, (x1 - x0) * apart];
    return [x0 + dx, y0 + dy, x1 + dx, y1 + dy];
  }

  // The node or else the edge at a pixel, if any.
  find(left, top) {
    const nearest = (items, reach, distance) => {
      let best = null;
      for (const item of items) {
        const away = distance(item);
        if (away < reach) [best, reach] = [item, away];
      }
      return best;
    };
    const toNode = (node) => Math.hypot(this.pixel(node)[0] - left, this.pixel(node)[1] - top);
    const place = nearest(this.layers.places, 11, (each) => toNode(each.node));
    if (place) return { node: place.node, place };
    const node = this.zoom > 0.15 ? nearest(streets.x.keys(), 4, toNode) : null;
    if (node !== null) return { node };
    const edge = nearest(streets.tail.keys(), 8, (each) => {
      const [x0, y0, x1, y1] = this.segment(each);
      const [dx, dy] = [x1 - x0, y1 - y0];
      const along = ((left - x0) * dx + (top - y0) * dy) / (dx * dx + dy * dy || 1);
      const t = Math.min(Math.max(along, 0), 1);
      return Math.hypot(x0 + t * dx - left, y0 + t * dy - top);
    });
    return edge === null ? null : { edge };
  }

  draw() {
    if (!this.layers || this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      this.paint();
    });
  }

  paint() {
    const { canvas, layers } = this;
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { lineCap: "round", textAlign: "center", textBaseline: "middle" });
    pen.font = "600 11px Helvetica, Arial, sans-serif";
    const { colours, levels } = layers.scale;
    for (const i of [...levels.keys()].sort((a, b) => levels[a] - levels[b])) {
      const colour = layers.band ? `hsl(212 12% ${88 - 5 * levels[i]}%)` : colours[i];
      this.paintEdges(pen, this.classes[i], colour, this.thickness * (0.7 + 0.3 * levels[i]));
    }
    if (this.hovered !== null) this.paintEdges(pen, [this.hovered], "#009e73", 3 * this.thickness + 2);
    if (layers.band) this.paintBand(pen, layers.band);
    for (const place of [...layers.places].reverse()) this.paintPlace(pen, place, layers.selected);
    this.paintScaleBar(pen);
  }

  paintEdges(pen, edges, strokeStyle, lineWidth) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.beginPath();
    for (const edge of edges) {
      const [x0, y0, x1, y1] = this.segment(edge);
      const outside = Math.max(x0, x1) < -9 || Math.min(x0, x1) > this.width + 9 || Math.max(y0, y1) < -9 || Math.min(y0, y1) > this.height + 9;
      if (outside) continue;
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
    }
    pen.stroke();
  }

  paintBand(pen, { nodes, parts }) {
    const largest = parts.reduce((most, part) => Math.max(most, Math.abs(part)), 0);
    nodes.forEach((node, i) => {
      const radius = Math.sqrt(Math.abs(parts[i]) / largest) * (4 + 7 * this.thickness);
      pen.fillStyle = `${parts[i] > 0 ? BAND_COLOURS.adds : BAND_COLOURS.takes}b3`;
      pen.beginPath();
      pen.arc(...this.pixel(node), radius, 0, 2 * Math.PI);
      pen.fill();
    });
  }

  paintPlace(pen, place, selected) {
    const [x, y] = this.pixel(place.node);
    const isHotspot = "band" in place;
    if (place === selected) {
      Object.assign(pen, { strokeStyle: "#1b2430", lineWidth: 2 });
      pen.beginPath();
      pen.arc(x, y, 21, 0, 2 * Math.PI);
      pen.stroke();
    }
    const [fillStyle, strokeStyle] = isHotspot ? ["#14568f", "#fff"] : ["#fff", "#1b2430"];
    Object.assign(pen, { fillStyle, strokeStyle, lineWidth: 1.5 });
    pen.beginPath();
    pen.roundRect(x - 9, y - 9, 18, 18, isHotspot ? 9 : 3);
    pen.fill();
    pen.stroke();
    pen.fillStyle = strokeStyle;
    pen.fillText(place.rank, x, y + 0.5);
  }

  paintScaleBar(pen) {
    const metres = roundStep(120 / this.zoom);
    const [length, y] = [metres * this.zoom, this.height - 26];
    Object.assign(pen, { fillStyle: "#ffffffd9", textAlign: "left" });
    pen.fillRect(8, y - 20, Math.max(length, 95) + 12, 28);
    pen.fillStyle = "#1b2430";
    pen.fillRect(14, y, length, 2);
    pen.fillText(`${metres < 1000 ? `${metres} m` : `${metres / 1000} km`} · north is up`, 14, y - 9);
  }
}

// The street map. A whole city takes longer than a frame to paint. So the streets are painted on a
// hidden sheet, a slice in each frame, while the last finished sheet is moved and stretched.

const SLICE_MS = 7;
const OUTER_SHARE = 0.012; // of the weights, on each side of their bulk
const HIGHLIGHT = "#009e73";

class StreetMap {
  // `weights` has a number for each edge. Streets with high ones are the first to get labels.
  constructor(canvas, weights) {
    Object.assign(this, { canvas, runs: streetRuns(weights), onmove: () => {} });
    this.corners = [[least(streets.x), least(streets.y)], [most(streets.x), most(streets.y)]];
    // What is drawn: `lines`, and perhaps `dots`, `band`, `closed` and `places`.
    this.layers = null;
    // What is pointed out on top of that: perhaps `edges`, and a `ring`.
    this.marks = {};
    this.spare = element("canvas");
    this.measure();
    this.showAll();
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  resize() {
    if (this.measure()) this.reframe();
  }

  // Returns whether the size has changed.
  measure() {
    const [width, height] = [this.canvas.clientWidth || 300, this.canvas.clientHeight || 300];
    const changed = width !== this.width || height !== this.height;
    Object.assign(this, { width, height });
    this.wholeZoom = this.zoomFor(this.corners, 0);
    return changed;
  }

  zoomFor([[west, south], [east, north]], leastMetres) {
    const [across, up] = [east - west, north - south].map((metres) => Math.max(metres, leastMetres, 100));
    return Math.min(Math.max(this.width - 50, 50) / across, Math.max(this.height - 50, 50) / up);
  }

  showAll() {
    this.frame(this.corners, 0);
  }

  // Shows some points, and at least so many metres. They stay in view when the size changes.
  frame(points, leastMetres = 900) {
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const [low, high] = [[least(xs), least(ys)], [most(xs), most(ys)]];
    this.look((low[0] + high[0]) / 2, (low[1] + high[1]) / 2, this.zoomFor([low, high], leastMetres));
    this.reframe = () => this.frame([low, high], leastMetres);
  }

  // Shows some points and the bulk of the weights, unless that is nearly all of the map anyway.
  frameBulk(weights, points) {
    const edges = [...weights.keys()].filter((edge) => weights[edge] > 0);
    const outer = OUTER_SHARE * edges.reduce((sum, edge) => sum + weights[edge], 0);
    const limit = (sides, sign) => {
      let passed = 0;
      edges.sort((a, b) => sign * (sides[a] - sides[b]));
      return sides[edges.find((edge) => (passed += weights[edge]) >= outer)];
    };
    const bulk = [[limit(shapes.west, 1), limit(shapes.south, 1)], [limit(shapes.east, -1), limit(shapes.north, -1)]];
    const wanted = edges.length ? [...bulk, ...points] : points;
    if (wanted.length) this.frame(wanted, 1200);
    if (this.view.zoom < 1.25 * this.wholeZoom) this.showAll();
  }

  look(x, y, zoom) {
    this.view = new View(x, y, this.allowedZoom(zoom), this.width, this.height);
    this.reframe = () => this.look(x, y, zoom);
    this.draw();
    this.onmove();
  }

  allowedZoom(zoom) {
    return clamp(zoom, this.wholeZoom / 2, Math.max(6, this.wholeZoom));
  }

  pan(right, down) {
    const { x, y, zoom } = this.view;
    this.look(x - right / zoom, y + down / zoom, zoom);
  }

  // The point under the pixel stays where it is.
  zoomBy(factor, left = this.width / 2, top = this.height / 2) {
    const [zoom, [x, y]] = [this.allowedZoom(this.view.zoom * factor), this.view.point(left, top)];
    this.look(x - (left - this.width / 2) / zoom, y + (top - this.height / 2) / zoom, zoom);
  }

  show(layers) {
    this.layers = { places: [], ...layers };
    byId("tooltip").hidden = true; // Its figures were those of the last layers.
    this.draw();
  }

  mark(marks) {
    this.marks = marks;
    this.draw();
  }

  hover(edge) {
    if (edge === this.hovered) return;
    this.hovered = edge;
    this.draw();
  }

  get markers() {
    return layOutMarkers(this.view, this.layers.places);
  }

  // The marker, node or edge at a pixel, if any.
  find(left, top, reach = 8) {
    const { view, layers } = this;
    const marker = nearestOf(this.markers, MARKER_PX / 2 + 2, ({ pixel }) => distance(pixel, [left, top]));
    if (marker) return { node: marker.place.node, place: marker.place };
    const near = view.edgesIn(left - 2 * reach, top - 2 * reach, left + 2 * reach, top + 2 * reach);
    const toNode = (node) => distance(view.pixel(nodePoint(node)), [left, top]);
    const ends = near.flatMap((edge) => [streets.tail[edge], streets.head[edge]]);
    const node = nearestOf(ends, layers.dots ? 1.5 * reach : view.zoom > 0.5 ? 4 : 0, toNode);
    if (node !== undefined) return { node };
    const edge = layers.dots ? undefined : nearestOf(near, reach, (each) => view.pixelsToEdge(each, left, top));
    return edge === undefined ? null : { edge };
  }

  draw() {
    if (!this.layers || this.waiting) return;
    this.waiting = true;
    this.canvas.ariaBusy = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      if (!this.isCurrent) this.paintSlice();
      this.compose();
      if (this.isCurrent) this.canvas.ariaBusy = false;
      else this.draw();
    });
  }

  get isCurrent() {
    return this.sheet?.view === this.view && this.sheet.layers === this.layers;
  }

  // A sheet that is begun is finished, so a long gesture gets fresh streets now and then.
  paintSlice() {
    this.draft ??= this.beginSheet();
    const { pen, steps } = this.draft;
    const until = performance.now() + SLICE_MS;
    while (performance.now() < until) {
      for (let i = 0; i < 24; i++) {
        const { done, value } = steps.next();
        if (!done) continue;
        this.spare = this.sheet?.pen.canvas ?? element("canvas");
        [this.sheet, this.draft] = [{ ...this.draft, labels: value }, null];
        return;
      }
      // A canvas puts off its work until it is read, which would escape the clock.
      pen.getImageData(0, 0, 1, 1);
    }
  }

  beginSheet() {
    const { view, layers, runs } = this;
    const pen = clearedPen(this.spare, view, { willReadFrequently: true });
    const avoid = [...this.markers.map(({ pixel }) => pixel), ...buttonPixels(view)];
    if (view.zoom < BESIDE_FROM_ZOOM) avoid.push(...(layers.closed ?? []).map((edge) => view.pixel(edgeMiddle(edge))));
    function* steps() {
      yield* paintLines(pen, view, layers.lines);
      if (layers.closed) paintClosed(pen, view, layers.closed);
      if (layers.dots) yield* paintDots(pen, view, layers.dots);
      if (layers.band) yield* paintBand(pen, view, layers.band);
      return yield* paintLabels(pen, view, runs, avoid);
    }
    return { pen, view, layers, steps: steps() };
  }

  compose() {
    const { view, sheet, marks } = this;
    const pen = clearedPen(this.canvas, view);
    const halo = 3.4 * view.thickness + 6;
    if (marks.edges) strokeEdges(pen, view, marks.edges, `${HIGHLIGHT}b3`, halo);
    if (this.hovered !== undefined) strokeEdges(pen, view, [this.hovered], `${HIGHLIGHT}66`, halo);
    if (sheet) {
      const { width, height, zoom } = sheet.view;
      const [left, top] = view.pixel(sheet.view.point(0, 0)).map((value) => Math.round(value * devicePixelRatio) / devicePixelRatio);
      pen.drawImage(sheet.pen.canvas, left, top, (width * view.zoom) / zoom, (height * view.zoom) / zoom);
    }
    if (marks.ring) paintRing(pen, view, marks.ring);
    paintMarkers(pen, this.markers);
    showScaleBar(view.zoom);
  }
}

function clearedPen(canvas, view, options) {
  const [width, height] = [view.width, view.height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d", options);
  pen.setTransform(width / view.width, 0, 0, height / view.height, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  return pen;
}

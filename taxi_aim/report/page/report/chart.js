// Lays a figure out as a drawing: strokes and texts, which become an SVG.
// A stroke is a list of segments with round ends, so a dot is a segment of no length.

function span(arrays, withZero) {
  let [low, high] = withZero ? [0, 0] : [Infinity, -Infinity];
  for (const values of arrays) {
    for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  const margin = (high - low) * 0.04 || 1;
  return [low - margin, high + margin];
}

function ticks([low, high], most) {
  const step = roundStep((2.5 * (high - low)) / most);
  const values = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) values.push(i * step + 0);
  return values;
}

function layOut(figure) {
  const [width, height] = [640, figure.layout === "map" ? 800 : 350];
  const [left, right, top, bottom] = [56, width - 136, 34, height - 56];
  const stems = figure.series.some((series) => series.kind === "stems");
  let xs = span(figure.series.map((series) => series.x), false);
  let ys = span(figure.series.map((series) => series.y), stems);
  if (figure.layout !== "chart") {
    const unit = Math.max((xs[1] - xs[0]) / (right - left), (ys[1] - ys[0]) / (bottom - top));
    const widen = ([low, high], pixels) => [-1, 1].map((side) => (low + high + side * unit * pixels) / 2);
    [xs, ys] = [widen(xs, right - left), widen(ys, bottom - top)];
  }
  const px = (x) => left + ((x - xs[0]) / (xs[1] - xs[0])) * (right - left);
  const py = (y) => bottom - ((y - ys[0]) / (ys[1] - ys[0])) * (bottom - top);
  const strokes = [];
  const texts = [];
  const stroke = (colour, thickness, segments) => strokes.push({ colour, thickness, segments });
  const write = (text, x, y, style) => texts.push({ text, x, y, size: 11, colour: QUIET, anchor: 0, ...style });
  const number = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 6 });

  for (const x of ticks(xs, 9)) {
    stroke("#eceff2", 1, [[px(x), top, px(x), bottom]]);
    write(number(x), px(x), bottom + 15, { anchor: 0.5 });
  }
  for (const y of ticks(ys, 9)) {
    stroke("#eceff2", 1, [[left, py(y), right, py(y)]]);
    write(number(y), left - 6, py(y) + 4, { anchor: 1 });
  }
  stroke("#8a94a0", 1, [[left, top, left, bottom], [left, bottom, right, bottom]]);
  if (figure.layout === "map") {
    const segments = streets.tail.map((_, edge) => edgeEnds(edge).flatMap(([x, y]) => [px(x / 1000), py(y / 1000)]));
    stroke("#d5d9de", 0.5, segments.filter((_, edge) => opposite[edge] < edge));
  }
  let row = top + 10;
  if (figure.legend_title) {
    for (const line of figure.legend_title.split("\n")) write(line, right + 12, (row += 18) - 18, { colour: INK });
  }
  for (const { kind, label, colour, size, x, y } of figure.series) {
    const dots = kind === "dots";
    const segments = Array.from(x, (_, i) => [px(x[i]), py(dots ? y[i] : 0), px(x[i]), py(y[i])]);
    stroke(colour, dots ? 2 * size : size, segments);
    stroke(colour, 8, [[right + 16, row - 4, right + 16, row - 4]]);
    write(label, right + 25, row, { size: 10.5 });
    row += 17;
  }
  write(figure.title, 4, 18, { size: 14, colour: INK, bold: true });
  write(figure.x_label, (left + right) / 2, bottom + 33, { anchor: 0.5, colour: INK });
  write(figure.y_label, 14, (top + bottom) / 2, { anchor: 0.5, colour: INK, upright: true });
  write(content.credit, 4, height - 4, { size: 8 });
  return { width, height, strokes, texts };
}

function toSvg({ width, height, strokes, texts }, label) {
  const at = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const paths = strokes.map(({ colour, thickness, segments }) =>
    svgElement("path", {
      d: segments.map(([x0, y0, x1, y1]) => `M${at(x0, y0)}L${at(x1, y1)}`).join(""),
      stroke: colour,
      "stroke-width": thickness,
      "stroke-linecap": "round",
    }),
  );
  const labels = texts.map(({ text, x, y, size, colour, anchor, bold, upright }) => {
    const style = {
      transform: `translate(${at(x, y)}) rotate(${upright ? -90 : 0})`,
      fill: colour,
      "font-size": size,
      "font-weight": bold ? "bold" : "normal",
      "text-anchor": ["start", "middle", "end"][2 * anchor],
    };
    return svgElement("text", style, text);
  });
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label };
  return svgElement(
    "svg",
    { ...frame, "font-family": "Helvetica, Arial, sans-serif" },
    svgElement("rect", { width, height, fill: "#fff" }),
    ...paths,
    ...labels,
  );
}

// What lies on top of the streets: numbered markers, and a ring round a place.

const MARKER_PX = 18;
const MARKERS_APART_PX = Math.ceil(MARKER_PX * Math.SQRT2);
const MOST_TRIES = 200;

// Pixels that the zoom buttons cover.
const buttonPixels = (view) => [20, 40, 60, 80, 100].flatMap((top) => [18, 36].map((right) => [view.width - right, top]));

// Gives each place in view a pixel. One that would cover an earlier marker or a button steps aside.
function layOutMarkers(view, places) {
  const [markers, taken] = [[], buttonPixels(view)];
  for (const place of places) {
    const anchor = view.pixel(nodePoint(place.node));
    if (!view.holds(...anchor)) continue;
    const covers = (pixel) => taken.some((other) => distance(other, pixel) < MARKERS_APART_PX);
    let pixel = anchor;
    for (let tried = 0; covers(pixel) || (tried && tried < MOST_TRIES && !view.holds(...pixel, MARKER_PX / 2)); tried++) {
      const [reach, angle] = [MARKERS_APART_PX * (1 + Math.floor(tried / 12) / 2), (tried * 5 * Math.PI) / 6];
      pixel = [anchor[0] + reach * Math.cos(angle), anchor[1] + reach * Math.sin(angle)];
    }
    taken.push(pixel);
    markers.push({ place, anchor, pixel });
  }
  return markers;
}

function paintMarkers(pen, markers) {
  Object.assign(pen, { font: "600 11px Helvetica, Arial, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 });
  for (const { anchor, pixel } of markers) {
    pen.beginPath();
    pen.moveTo(...anchor);
    pen.lineTo(...pixel);
    pen.stroke();
    paintDisc(pen, ...anchor, 2.5, INK);
  }
  for (const { place, pixel: [x, y] } of markers) {
    const isHotspot = "band" in place;
    [pen.fillStyle, pen.strokeStyle] = isHotspot ? ["#14568f", "#fff"] : ["#fff", INK];
    pen.beginPath();
    pen.roundRect(x - MARKER_PX / 2, y - MARKER_PX / 2, MARKER_PX, MARKER_PX, isHotspot ? MARKER_PX / 2 : 3);
    pen.fill();
    pen.stroke();
    pen.fillStyle = pen.strokeStyle;
    pen.fillText(place.rank, x, y + 0.5);
  }
}

function paintRing(pen, view, { point, metres = 0, colour }) {
  paintDisc(pen, ...view.pixel(point), Math.max(metres * view.zoom, 17), colour ? `${colour}33` : "#0000");
  Object.assign(pen, { strokeStyle: colour ?? INK, lineWidth: 2.5 });
  pen.stroke();
}

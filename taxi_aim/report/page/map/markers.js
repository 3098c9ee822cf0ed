// What lies on top of the streets: numbered markers, a ring round a place, and the scale bar.

const MARKER_PX = 18;
const MARKERS_APART_PX = MARKER_PX + 5;

// Gives each place in view a pixel. One that would cover an earlier marker steps aside.
function layOutMarkers(view, places) {
  const markers = [];
  for (const place of places) {
    const anchor = view.pixel(nodePoint(place.node));
    if (!view.holds(...anchor)) continue;
    const covers = (pixel) => markers.some((other) => distance(other.pixel, pixel) < MARKERS_APART_PX);
    let pixel = anchor;
    for (let tried = 0; covers(pixel); tried++) {
      const [reach, angle] = [MARKERS_APART_PX * (1 + Math.floor(tried / 12) / 2), (tried * 5 * Math.PI) / 6];
      pixel = [anchor[0] + reach * Math.cos(angle), anchor[1] + reach * Math.sin(angle)];
    }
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

// Pixels that the scale bar covers.
const scaleBarPixels = (view) => [20, 50, 80, 110].map((left) => [left, view.height - 18]);

function paintScaleBar(pen, view) {
  const metres = roundStep(100 / view.zoom);
  const [length, y] = [metres * view.zoom, view.height - 12];
  Object.assign(pen, { font: LABEL_FONT, fillStyle: "#ffffffd9", textAlign: "left", textBaseline: "middle" });
  pen.fillRect(6, y - 18, length + 12, 25);
  pen.fillStyle = INK;
  pen.fillRect(12, y, length, 2);
  pen.fillText(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 12, y - 8);
}

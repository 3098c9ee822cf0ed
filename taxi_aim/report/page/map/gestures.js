// Panning, zooming and pointing at the map, by mouse, touch and keys.

// `describe` gives the lines of a tooltip on what `map.find` found, and `choose` gets what is clicked.
function attachGestures(map, { describe, choose }) {
  const { canvas } = map;
  const tooltip = byId("tooltip");
  const pointers = new Map();
  let travelled = 0;

  function point(found, left, top) {
    tooltip.hidden = !found;
    map.hover(found?.edge);
    canvas.style.cursor = found ? "pointer" : "";
    if (!found) return;
    const [title, ...lines] = describe(found);
    tooltip.replaceChildren(element("b", {}, title), ...lines.map((line) => element("div", {}, line)));
    tooltip.style.left = `${Math.max(0, Math.min(left + 14, map.width - tooltip.offsetWidth - 4))}px`;
    tooltip.style.top = `${top > map.height - 110 ? top - tooltip.offsetHeight - 14 : top + 14}px`;
  }

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelled = pointers.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = ({ pointerId, offsetX: left, offsetY: top }) => {
    if (!pointers.has(pointerId)) return point(map.find(left, top), left, top);
    const [lastLeft, lastTop] = pointers.get(pointerId);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, [left, top]);
    travelled += Math.hypot(left - lastLeft, top - lastTop);
    point(null);
    if (!other) return map.pan(left - lastLeft, top - lastTop);
    const spread = (x, y) => Math.hypot(x - other[0], y - other[1]) || 1;
    map.zoomBy(spread(left, top) / spread(lastLeft, lastTop), ...other);
  };
  canvas.onpointerup = ({ pointerId, pointerType, offsetX: left, offsetY: top }) => {
    if (!pointers.delete(pointerId) || travelled > 4) return;
    const isMouse = pointerType === "mouse";
    const found = map.find(left, top, isMouse ? 8 : 16);
    choose(found);
    // On a phone the details lie below the screen's edge.
    point(isMouse ? null : found, left, top);
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      point(null);
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      map.zoomBy(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
    },
    { passive: false },
  );
  const keys = {
    ArrowLeft: () => map.pan(60, 0),
    ArrowRight: () => map.pan(-60, 0),
    ArrowUp: () => map.pan(0, 60),
    ArrowDown: () => map.pan(0, -60),
    "+": () => map.zoomBy(1.6),
    "=": () => map.zoomBy(1.6),
    "-": () => map.zoomBy(1 / 1.6),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-all").onclick = () => map.showAll();
}

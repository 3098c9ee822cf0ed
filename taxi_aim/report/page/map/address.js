// Keeps the view in the address, after the #, so that a link shows the same.

const ADDRESS_AFTER_MS = 250;

// `save` gives the page's own fields, and `restore` takes them. Returns a function to call on a change.
function attachAddress(map, { save, restore }) {
  let [timer, written] = [null, null];
  const side = () => Math.min(map.width, map.height);

  // `at` has the middle, and the metres across the map's shorter side, which suit any screen.
  function write() {
    const { x, y, zoom } = map.view;
    const at = [plane.lat(y).toFixed(5), plane.lon(x).toFixed(5), Math.round(side() / zoom)].join();
    const fields = Object.entries({ ...save(), at }).filter(([, value]) => value !== undefined && value !== null);
    written = `#${String(new URLSearchParams(fields)).replaceAll("%2C", ",")}`;
    try {
      history.replaceState(null, "", written);
    } catch {
      location.replace(written); // A sandboxed page may be denied its history.
    }
  }

  function read() {
    if (location.hash === written) return;
    const fields = new URLSearchParams(location.hash.slice(1));
    restore(fields);
    map.resize(); // The key may have taken some of its room.
    const [lat, lon, metres] = (fields.get("at") ?? "").split(",").map(Number);
    if (Number.isFinite(lat + lon) && metres > 0) map.look(plane.x(lon), plane.y(lat), side() / metres);
  }

  function changed() {
    clearTimeout(timer);
    timer = setTimeout(write, ADDRESS_AFTER_MS);
  }

  read();
  addEventListener("hashchange", read);
  map.onmove = changed;
  return changed;
}

// The position of the edge or node that a field names, if it is on the map.
function indexOfId(ids, field) {
  const index = field === null ? -1 : ids.findIndex((id) => String(id) === field);
  return index < 0 ? undefined : index;
}

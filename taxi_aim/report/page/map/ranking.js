// Tables of places, whose rows can be selected.

const RANKED_APART_M = 400;

// The items with the highest positive scores, leaving out each that is `alike` an earlier one.
function topRanked(scores, count, alike) {
  const top = [];
  const candidates = Uint32Array.from(scores.keys()).filter((item) => scores[item] > 0);
  const left = Float32Array.from(candidates, (item) => scores[item]);
  while (top.length < count) {
    let best = 0;
    for (let i = 1; i < left.length; i++) if (left[i] > left[best]) best = i;
    if (!(left[best] > 0)) break;
    top.push(candidates[best]);
    for (let i = 0; i < left.length; i++) if (left[i] && alike(candidates[i], candidates[best])) left[i] = 0;
  }
  return top;
}

const nodesAreNear = (one, other) =>
  (streets.x[one] - streets.x[other]) ** 2 + (streets.y[one] - streets.y[other]) ** 2 < RANKED_APART_M ** 2;

// Edges without a name count as one street if they are near each other.
const onOneStreet = (one, other) =>
  streets.nameOf[one] === streets.nameOf[other] &&
  (streets.nameOf[one] > 0 || nodesAreNear(streets.tail[one], streets.tail[other]));

function placeRow({ rank, name, notes, cells, selected, onclick }) {
  return element(
    "tr",
    { onclick, className: selected ? "selected" : "" },
    ...(rank ? [element("td", { className: "ranked" }, element("span", { className: "rank" }, rank))] : []),
    element("td", {}, element("button", { ariaPressed: selected }, name), element("small", {}, ...notes)),
    ...cells.map((text) => element("td", { className: "number" }, text)),
  );
}

// The keyboard's focus stays in the row where it was.
function fillTable(id, rows) {
  const body = byId(id).tBodies[0];
  const focused = [...body.rows].findIndex((row) => row.contains(document.activeElement));
  body.replaceChildren(...rows);
  rows[focused]?.querySelector("button").focus({ preventScroll: true });
}

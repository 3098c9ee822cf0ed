// What the map can show. A time is a signal, or an hour of the week if it has an `hour`.

const SCALED = content.scaleFactor === 1 ? "" : ` (scaled ×${content.scaleFactor.toLocaleString("en-US", { maximumSignificantDigits: 10 })})`;
const SHORTEST_RANKED_M = 50;

content.signals.forEach((signal, index) => (signal.index = index));

// The hours of the week that have a usable day, which are the rows of each layer's week.
const usableHours = [...content.weekDays.keys()].filter((hour) => content.weekDays[hour]);

// Places that the page does not carry by hour have no trips, unless some were left out for size.
const notCarried = (measure) => (measure.othersUpTo === 0 ? 0 : NaN);

function valuesAt(measure, { signal, hour }) {
  if (hour === null) return measure.signals[signal.index];
  const { places, peaks, shares } = measure.week;
  const row = usableHours.indexOf(hour);
  const values = new Float32Array(measure.signals[0].length).fill(row < 0 ? NaN : notCarried(measure));
  if (row >= 0) places.forEach((place, i) => (values[place] = peaks[i] * shares[row * places.length + i]));
  return values;
}

// The 168 hours of one edge or node.
function weekAt(measure, place) {
  const { places, peaks, shares } = measure.week;
  const [i, values] = [places.indexOf(place), new Float32Array(168).fill(NaN)];
  usableHours.forEach((hour, row) => (values[hour] = i < 0 ? notCarried(measure) : peaks[i] * shares[row * places.length + i]));
  return values;
}

const valueAt = (measure, { signal, hour }, place) => (hour === null ? measure.signals[signal.index][place] : weekAt(measure, place)[hour]);
const scaleAt = (measure, { signal, hour }) => (hour === null ? measure.scales[signal.index] : measure.scale);
const isBorrowed = (edge) => content.speed.evidence[edge] < content.speed.leastEvidence;
const againstName = (signal) => content.signals[signal.contrast.against].name;

function extraTrips({ index, contrast }, edge) {
  const { signals } = content.traffic;
  return signals[index][edge] - contrast.ratio * signals[contrast.against][edge];
}

function leftOutNote({ othersUpTo }, { hour }, places) {
  return hour !== null && othersUpTo ? ` ${places} that never exceed ${formatNumber(othersUpTo)} are not shown by hour.` : "";
}

// `whyNot` says why a layer cannot be shown at a time. `at` gives its values, key and ranking.
const LAYERS = {
  traffic: {
    name: "Traffic",
    whyNot: () => null,
    at(time) {
      const values = valuesAt(content.traffic, time);
      const note = `Each direction by itself.${leftOutNote(content.traffic, time, "Streets")}`;
      const ranking = { title: "Busiest streets", note: "Each at its busiest", scores: values };
      return { values, scale: scaleAt(content.traffic, time), unit: `Trips an hour${SCALED}`, note, ranking };
    },
  },
  speed: {
    name: "Speed",
    whyNot: () => (content.speed ? null : content.aboutSpeeds),
    at(time) {
      const values = valuesAt(content.speed, time).map((speed, edge) => (isBorrowed(edge) ? NaN : speed));
      const [trips, busy] = [valuesAt(content.traffic, time), scaleAt(content.traffic, time).breaks[1]];
      const scores = values.map((speed, edge) => (trips[edge] >= busy && shapes.length[edge] >= SHORTEST_RANKED_M ? 1 / speed : 0));
      const ranking = { title: "Slowest busy streets", note: "Each at its slowest", scores };
      return { values, scale: content.speed.scale, unit: "Speed in km/h", note: content.aboutSpeeds, unknown: "too few trips", ranking };
    },
  },
  pickups: {
    name: "Pickups",
    whyNot: () => (content.pickups ? null : "Pickups are counted from the next run on."),
    at(time) {
      const values = valuesAt(content.pickups, time);
      const note = `Routed trips, at the intersection where they begin.${leftOutNote(content.pickups, time, "Places")}`;
      const ranking = { title: "Most pickups", note: `Over ${RANKED_APART_M} m apart`, scores: values };
      return { values, scale: scaleAt(content.pickups, time), unit: `Pickups an hour${SCALED}`, note, onNodes: true, ranking };
    },
  },
  contrast: {
    name: "Contrast",
    whyNot({ signal, hour }) {
      if (hour === null && signal.contrast) return null;
      return `A contrast sets a signal against “${content.signals[0].name}”. Choose another signal under “When”.`;
    },
    at({ signal }) {
      const values = Float32Array.from(streets.tail, (_, edge) => extraTrips(signal, edge));
      const note = `More or fewer against ${againstName(signal)}, once that is scaled to the same traffic.`;
      const ranking = { title: "Largest differences", note: "Each where it differs most", scores: values.map(Math.abs), format: formatChange };
      return { values, scale: signal.contrast.scale, unit: `Trips an hour${SCALED}`, note, ranking };
    },
  },
};

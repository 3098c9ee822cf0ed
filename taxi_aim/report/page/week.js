// The slider through the hours of the week, under a profile of the traffic on all streets.

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

function hourName(hour) {
  const clock = (value) => `${String(value).padStart(2, "0")}:00`;
  return `${WEEKDAYS[Math.floor(hour / 24)]} ${clock(hour % 24)}–${clock((hour % 24) + 1)}`;
}

function tripsInHour(hour) {
  const { trips, hours, edges } = report.week;
  const [row, width] = [hours.indexOf(hour), trips.length / hours.length];
  const all = new Float32Array(streets.tail.length);
  if (row >= 0) trips.subarray(row * width, (row + 1) * width).forEach((value, i) => (all[edges?.[i] ?? i] = value));
  return all;
}

// Returns a function that shows an hour as chosen, or none.
function attachWeek(chooseHour) {
  const { totals, days, othersUpTo } = report.week;
  const [slider, play] = [byId("hour"), byId("play")];
  const bars = totals.map((total, hour) => {
    const height = (30 * total) / (Math.max(...totals) || 1);
    return svgElement("rect", { x: hour, y: 30 - height, width: 0.85, height });
  });
  byId("profile").append(...bars);
  let timer = null;
  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(() => chooseHour((slider.valueAsNumber + 1) % 168), 250) : null;
    play.textContent = playing ? "Pause" : "Play";
  }
  slider.oninput = () => chooseHour(slider.valueAsNumber);
  play.onclick = () => setPlaying(timer === null);

  return (hour) => {
    bars.forEach((bar, each) => bar.classList.toggle("now", each === hour));
    if (hour === null) {
      setPlaying(false);
      byId("hour-label").value = "Slide for one hour of all usable days.";
      return;
    }
    slider.value = hour;
    slider.ariaValueText = hourName(hour);
    const basis = days[hour] ? `days averaged: ${days[hour]}` : "no usable day";
    byId("hour-label").value = `${hourName(hour)}; ${basis}${othersUpTo ? `; streets that never exceed ${formatTrips(othersUpTo)} trips show as empty` : ""}`;
  };
}

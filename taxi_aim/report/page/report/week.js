// The hours of the week: their names, bar charts of them, and the slider.

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const PLAY_STEP_MS = 250;

function hourName(hour) {
  const clock = (value) => `${String(value).padStart(2, "0")}:00`;
  return `${WEEKDAYS[Math.floor(hour / 24)]} ${clock(hour % 24)}–${clock((hour % 24) + 1)}`;
}

function aboutHour(hour) {
  const days = content.weekDays[hour];
  return days ? `The mean of this hour on ${days.toLocaleString("en-US")} usable ${days > 1 ? "days" : "day"}.` : "No usable day has this hour.";
}

// A bar for each hour, in which the hours of the chosen time stand out. A click chooses an hour.
function weekBars(values, { signal, hour, alert }, label, chooseHour) {
  const top = most(values.map((value) => value || 0)) || 1;
  const within = new Set(hour === null && !alert ? signal.weekHours : []);
  const bars = Array.from(values, (value, each) => {
    const height = (30 * (value || 0)) / top;
    const kind = each === hour ? "now" : within.has(each) ? "within" : "";
    return svgElement("rect", { x: each, y: 30 - height, width: 0.85, height, class: kind });
  });
  const title = svgElement("title", {});
  const frame = { class: "bars", viewBox: "0 0 168 30", preserveAspectRatio: "none", role: "img" };
  const chart = svgElement("svg", frame, title, ...bars);
  const hourAt = ({ clientX }) => {
    const { left, width } = chart.getBoundingClientRect();
    return clamp(Math.floor((168 * (clientX - left)) / width), 0, 167);
  };
  chart.onpointermove = (event) => (title.textContent = label(hourAt(event)));
  chart.onclick = (event) => chooseHour(hourAt(event));
  return chart;
}

const weekdayAxis = () => element("div", { className: "weekdays" }, ...WEEKDAYS.map((day) => element("span", {}, day.slice(0, 3))));

// Returns a function that shows what is chosen. Without an hour, the slider has no thumb.
function attachWeek(chooseHour) {
  const [slider, play] = [byId("hour"), byId("play")];
  let timer = null;
  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(() => chooseHour((slider.valueAsNumber + 1) % 168), PLAY_STEP_MS) : null;
    play.textContent = playing ? "Pause" : "Play";
  }
  slider.after(weekdayAxis());
  slider.oninput = slider.onclick = () => chooseHour(slider.valueAsNumber);
  play.onclick = () => {
    if (timer === null) chooseHour(slider.valueAsNumber);
    setPlaying(timer === null);
  };

  return (chosen) => {
    byId("profile").replaceChildren(weekBars(content.traffic.totals, chosen, hourName, chooseHour));
    slider.classList.toggle("resting", chosen.hour === null);
    slider.ariaValueText = chosen.hour === null ? "No single hour" : hourName(chosen.hour);
    if (chosen.hour === null) setPlaying(false);
    else slider.value = chosen.hour;
  };
}

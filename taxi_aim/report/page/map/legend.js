// The key under the map.

function swatch(background, height, label, width = 20) {
  const style = `background: ${background}; height: ${height}px; width: ${width}px`;
  return element("span", { className: "swatch" }, element("i", { style }), label);
}

function scaleSwatches({ colours, labels, levels }, asDots = false) {
  return colours.map((colour, i) => {
    const size = asDots ? 5 + levels[i] * 1.4 : 2 + levels[i] * 0.7;
    return swatch(colour, size, labels[i], asDots ? size : undefined);
  });
}

function showLegend(title, note, swatches) {
  const heading = element("p", {}, element("b", {}, title), " ", element("span", { className: "quiet" }, note));
  byId("legend").replaceChildren(heading, ...swatches);
}

function showScaleBar(zoom) {
  const [bar, metres] = [byId("scale-bar"), roundStep(100 / zoom)];
  bar.style.width = `${metres * zoom}px`;
  bar.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
}

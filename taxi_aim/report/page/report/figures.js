// The figures on the page, each with buttons that save it.

const PNG_SCALE = 3;

const svgBlob = (svg) => new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });

async function pngBlob(svg, { width, height }) {
  const image = element("img", { src: URL.createObjectURL(svgBlob(svg)) });
  await image.decode();
  const canvas = element("canvas", { width: width * PNG_SCALE, height: height * PNG_SCALE });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

function figureCard(figure, prefix) {
  const drawing = layOut(figure);
  const svg = toSvg(drawing, figure.title);
  const makers = { png: () => pngBlob(svg, drawing), svg: () => svgBlob(svg) };
  const buttons = Object.entries(makers).map(([format, make]) => {
    const onclick = async () => {
      const href = URL.createObjectURL(await make());
      element("a", { href, download: `${prefix}${figure.name}.${format}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    return element("button", { onclick, title: "Save this figure" }, format.toUpperCase());
  });
  const caption = element("figcaption", {}, element("span", {}, figure.caption), ...buttons);
  return element("figure", { id: figure.name, className: `card ${figure.layout}` }, svg, caption);
}

const networkCards = once(() => content.figures.map((figure) => figureCard(figure, "")));
let figuresOf = null;

// The figures are drawn only while their part of the page is open, and only for a signal.
function showFigures(signal) {
  byId("no-figures").hidden = Boolean(signal);
  byId("figures").hidden = !signal;
  if (!signal || signal === figuresOf || !byId("transform").open) return;
  figuresOf = signal;
  const prefix = `${signal.name.replace(/[^\p{L}\p{N}]/gu, "_")}-`;
  const [map, ...others] = signal.figures.map((figure) => figureCard(figure, prefix));
  byId("figures").replaceChildren(map, ...networkCards(), ...others);
}

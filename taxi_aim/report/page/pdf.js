// A drawing as a one-page vector PDF.

const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const pdfColour = (colour) =>
  [1, 3, 5].map((at) => (parseInt(colour.slice(at, at + 2), 16) / 255).toFixed(3)).join(" ");

function pdfText({ text, x, y, size, colour, anchor, bold, upright }) {
  const pen = element("canvas").getContext("2d");
  const font = (scale) => `${bold ? "bold " : ""}${size * scale}px Helvetica, Arial, sans-serif`;
  pen.font = font(1);
  const length = pen.measureText(text).width;
  const turn = upright ? "0 -1 -1 0" : "1 0 0 -1";
  const place = `${pdfColour(colour)} rg ${turn} ${x.toFixed(2)} ${y.toFixed(2)} cm`;
  const start = (-anchor * length).toFixed(2);
  if (/^[ -~\xa0-\xff–]*$/.test(text)) {
    const codes = hex([...text].map((char) => (char === "–" ? 0x96 : char.charCodeAt(0))));
    return `q ${place} BT /${bold ? "Bold" : "Plain"} ${size} Tf ${start} 0 Td <${codes}> Tj ET Q`;
  }
  // PDF's own fonts have only Latin letters, so other text goes in as a fine stencil.
  const scale = 6;
  const [columns, rows] = [8 * Math.ceil((length * scale + 1) / 8), Math.ceil(1.5 * size * scale)];
  Object.assign(pen.canvas, { width: columns, height: rows });
  pen.font = font(scale);
  pen.fillText(text, 0, rows * 0.75);
  const pixels = pen.getImageData(0, 0, columns, rows).data;
  const bits = new Uint8Array((columns * rows) / 8);
  for (let i = 0; i < columns * rows; i++) if (pixels[4 * i + 3] < 128) bits[i >> 3] |= 128 >> i % 8;
  const box = [columns / scale, 0, 0, rows / scale, +start, -rows / scale / 4].map((n) => n.toFixed(2));
  return `q ${place} ${box.join(" ")} cm BI /IM true /W ${columns} /H ${rows} /F /AHx ID ${hex(bits)}> EI Q`;
}

function toPdf({ width, height, strokes, texts }) {
  const at = (x, y) => `${x.toFixed(2)} ${y.toFixed(2)}`;
  const paths = strokes
    .filter(({ segments }) => segments.length)
    .map(({ colour, thickness, segments }) => {
      const lines = segments.map(([x0, y0, x1, y1]) => `${at(x0, y0)} m ${at(x1, y1)} l`);
      return `${pdfColour(colour)} RG ${thickness} w\n${lines.join("\n")} S`;
    });
  const content = [`1 0 0 -1 0 ${height} cm 1 J`, ...paths, ...texts.map(pdfText)].join("\n");
  const font = (name) => `<< /Type /Font /Subtype /Type1 /BaseFont /${name} /Encoding /WinAnsiEncoding >>`;
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${width} ${height}] /Contents 4 0 R` +
      " /Resources << /Font << /Plain 5 0 R /Bold 6 0 R >> >> >>",
    `<< /Length ${content.length} >>\nstream\n${content}\nendstream`,
    font("Helvetica"),
    font("Helvetica-Bold"),
  ];
  let file = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(file.length).padStart(10, "0")} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return new Blob([file, table, trailer], { type: "application/pdf" });
}

// What part of the streets a canvas shows. A view never changes; `zoom` is pixels a metre.

class View {
  constructor(x, y, zoom, width, height) {
    Object.assign(this, { x, y, zoom, width, height });
    // How wide a line of middling traffic is, in pixels.
    this.thickness = clamp(Math.sqrt(zoom) * 3.6, 0.5, 3);
  }

  left(x) {
    return this.width / 2 + (x - this.x) * this.zoom;
  }

  top(y) {
    return this.height / 2 - (y - this.y) * this.zoom;
  }

  pixel([x, y]) {
    return [this.left(x), this.top(y)];
  }

  point(left, top) {
    return [this.x + (left - this.width / 2) / this.zoom, this.y - (top - this.height / 2) / this.zoom];
  }

  holds(left, top, inset = 0) {
    return left >= inset && left <= this.width - inset && top >= inset && top <= this.height - inset;
  }

  // The edges that may reach into a box of pixels.
  edgesIn(left, top, right, bottom) {
    const [[west, north], [east, south]] = [this.point(left, top), this.point(right, bottom)];
    const found = [];
    for (let edge = 0; edge < edgeCount; edge++) {
      if (shapes.east[edge] < west || shapes.west[edge] > east) continue;
      if (shapes.north[edge] >= south && shapes.south[edge] <= north) found.push(edge);
    }
    return found;
  }

  // How far an edge is drawn to its right, so that a street's two directions lie side by side.
  shift(edge) {
    return opposite[edge] < 0 ? 0 : this.thickness * 1.15;
  }

  // Draws an edge into anything that has `moveTo` and `lineTo`.
  trace(path, edge) {
    const { x, y } = shapes;
    const first = shapes.first[edge];
    const last = shapes.first[edge + 1] - 1;
    const shift = this.shift(edge);
    const stride = shapes.length[edge] * this.zoom < 4 ? last - first : 1;
    for (let i = first; i <= last; i += stride) {
      const before = Math.max(i - stride, first);
      const after = Math.min(i + stride, last);
      const dx = x[after] - x[before];
      const dy = y[after] - y[before];
      const apart = shift / (Math.sqrt(dx * dx + dy * dy) || 1);
      if (i === first) path.moveTo(this.left(x[i]) + dy * apart, this.top(y[i]) + dx * apart);
      else path.lineTo(this.left(x[i]) + dy * apart, this.top(y[i]) + dx * apart);
    }
  }

  pixelsToEdge(edge, left, top) {
    let [x0, y0, nearest] = [0, 0, Infinity];
    const moveTo = (x, y) => ([x0, y0] = [x, y]);
    const lineTo = (x, y) => {
      const [dx, dy] = [x - x0, y - y0];
      const along = clamp(((left - x0) * dx + (top - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      nearest = Math.min(nearest, Math.hypot(x0 + along * dx - left, y0 + along * dy - top));
      moveTo(x, y);
    };
    this.trace({ moveTo, lineTo }, edge);
    return nearest;
  }
}

// The item that is least far away, if any is within reach.
function nearestOf(items, reach, howFar) {
  let best;
  for (const item of items) {
    const away = howFar(item);
    if (away < reach) [best, reach] = [item, away];
  }
  return best;
}

// Each kind of layer in a figure, or in the still part of a scene.

import { blend } from "../looks.js";

const path = (pen, { x, y }, closed) => pen.through(x.length, (i) => x[i], (i) => y[i], closed);

/** Whether a line goes up and down many times the height of its panel, as a trace does. */
function isJagged({ Y, area }, { y }) {
  const height = area.bottom - area.top;
  let climbed = 0;
  for (let i = 1; i < y.length; i++) climbed += Math.min(Math.abs(Y(y[i]) - Y(y[i - 1])), height) || 0;
  return y.length > 100 && climbed > 10 * height;
}

function points(pen, { x, y, sizes, mix }) {
  const parts = mix?.shape[1];
  x.forEach((_, i) => pen.mark(x[i], y[i], sizes?.[i], mix && blend(pen.palette, mix.subarray(i * parts, (i + 1) * parts))));
}

function heatmap(pen, { x, y, z, look }) {
  const finite = z.filter(Number.isFinite);
  const [least, most] = [Math.min, Math.max].map((extreme) => finite.reduce((a, b) => extreme(a, b), finite[0]));
  const { a: ratio } = pen.context.getTransform();
  // Edges on whole pixels, so that no seam shows between cells.
  const edges = (centres, pixel) => {
    const width = centres.length > 1 ? (centres.at(-1) - centres[0]) / (centres.length - 1) : 1;
    return Array.from({ length: centres.length + 1 }, (_, i) => Math.round(ratio * pixel(centres[0] + (i - 0.5) * width)) / ratio);
  };
  const [across, up] = [edges(x, pen.X), edges(y, pen.Y)];
  z.forEach((value, cell) => {
    if (!Number.isFinite(value)) return;
    const [i, j] = [cell % x.length, Math.floor(cell / x.length)];
    pen.context.globalAlpha = 0.8 * look.opacity * (most > least ? (value - least) / (most - least) : 0.5);
    pen.context.fillRect(across[i], up[j], across[i + 1] - across[i], up[j + 1] - up[j]);
  });
}

const PAINTERS = {
  line(pen, layer) {
    if (layer.look.dash === "solid" && isJagged(pen, layer)) {
      // As one path, a line that keeps crossing itself takes four times as long to paint.
      pen.context.lineCap = "butt";
      layer.x.forEach((x, i) => i && pen.segment(layer.x[i - 1], layer.y[i - 1], x, layer.y[i]));
    } else {
      path(pen, layer);
      pen.stroke();
    }
    if (layer.markers) points(pen, layer);
  },
  area(pen, layer) {
    path(pen, layer, true);
    pen.fill(layer.fill);
    if (layer.outline) pen.stroke();
  },
  bars: (pen, { x, y, width }) => x.forEach((at, i) => pen.bar(at - width[i] / 2, 0, at + width[i] / 2, y[i], x.length <= 80)),
  arrows: (pen, { x, y }) => x.forEach((_, i) => i % 3 === 0 && pen.segment(x[i], y[i], x[i + 1], y[i + 1], true)),
  labels: (pen, { x, y, texts, place }) => x.forEach((_, i) => pen.label(x[i], y[i], texts[i] ?? "", place)),
  points,
  heatmap,
};

export function paintLayer(pen, layer) {
  const { kind, look, tag, x, y } = layer;
  pen.using(look, kind !== "points" && kind !== "labels", () => PAINTERS[kind](pen, layer));
  if (tag) pen.using(look, false, () => pen.tag(x.at(-1), y.at(-1), tag));
}

// Each kind of layer in a figure, or in the still part of a scene.

import { blend } from "../looks.js";

/** @param {Pen} pen @param {LayerBase} layer @param {boolean} [closed] */
const path = (pen, { x, y }, closed) => pen.through(x.length, (i) => x[i], (i) => y[i], closed);

/**
 * Whether a line goes up and down many times the height of its panel, as a trace does.
 * @param {Pen} pen @param {LineLayer} layer
 */
function isJagged({ Y, area }, { y }) {
  const height = area.bottom - area.top;
  let climbed = 0;
  for (let i = 1; i < y.length; i++) climbed += Math.min(Math.abs(Y(y[i]) - Y(y[i - 1])), height) || 0;
  return y.length > 100 && climbed > 10 * height;
}

/** @param {Pen} pen @param {LayerBase & {sizes?: Numbers, mix?: Numbers}} layer */
function points(pen, { x, y, sizes, mix }) {
  const parts = mix?.shape[1] ?? 0;
  x.forEach((_, i) => pen.mark(x[i], y[i], sizes?.[i], mix && blend(pen.palette, mix.subarray(i * parts, (i + 1) * parts))));
}

/** @param {Pen} pen @param {HeatmapLayer} layer */
function heatmap(pen, { x, y, z, look }) {
  const finite = z.filter(Number.isFinite);
  const [least, most] = [Math.min, Math.max].map((extreme) => finite.reduce((a, b) => extreme(a, b), finite[0]));
  const { a: ratio } = pen.context.getTransform();
  // Edges on whole pixels, so that no seam shows between cells.
  /** @param {Numbers} centres @param {Scale} pixel */
  const edges = (centres, pixel) => {
    const width = centres.length > 1 ? (centres[centres.length - 1] - centres[0]) / (centres.length - 1) : 1;
    return Array.from({ length: centres.length + 1 }, (_, i) => Math.round(ratio * pixel(centres[0] + (i - 0.5) * width)) / ratio);
  };
  const across = edges(x, pen.X);
  const up = edges(y, pen.Y);
  z.forEach((value, cell) => {
    if (!Number.isFinite(value)) return;
    const i = cell % x.length;
    const j = Math.floor(cell / x.length);
    pen.context.globalAlpha = 0.8 * look.opacity * (most > least ? (value - least) / (most - least) : 0.5);
    pen.context.fillRect(across[i], up[j], across[i + 1] - across[i], up[j + 1] - up[j]);
  });
}

/** @type {{[K in keyof LayersByKind]: (pen: Pen, layer: LayersByKind[K]) => void}} */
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

/** @template {keyof LayersByKind} K @param {Pen} pen @param {K} kind @param {LayersByKind[K]} layer */
const paintKind = (pen, kind, layer) => PAINTERS[kind](pen, layer);

/** @param {Pen} pen @param {FlatLayer} layer */
export function paintLayer(pen, layer) {
  const { kind, look, x, y } = layer;
  const tag = kind === "line" && layer.tag;
  pen.using(look, kind !== "points" && kind !== "labels", () => paintKind(pen, kind, layer));
  if (tag) pen.using(look, false, () => pen.tag(x[x.length - 1], y[y.length - 1], tag));
}

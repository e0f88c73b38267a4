// Plotly makes an element for each marker, which is most of the wait for a figure with thousands. So on screen such a
// trace is left empty, and its marks are put in its place as a few long paths.

import { MARKS, STROKED_SYMBOLS, svgElement } from "./legend.js";

const FEWEST = 100;
const PATHS = 10; // overlapping marks darken only when they are in different paths
const MARK_SIZE = 8;

export const isCrowd = (layer) => layer.kind === "points" && layer.x.length >= FEWEST && !layer.sizes && !layer.mix;

/** Draws the traces of `plot` that have `meta.crowd`, the name of their symbol. */
export function drawCrowds(plot) {
  plot.querySelectorAll(".sim-crowd").forEach((group) => group.remove());
  for (const { meta, uid, x, y, marker, xaxis, yaxis } of plot.data) {
    if (!meta?.crowd) continue;
    const [across, up] = [xaxis, yaxis].map((name) => plot._fullLayout[`${name[0]}axis${name.slice(1)}`]);
    const zoom = marker.size / MARK_SIZE;
    const strokes = [...MARKS[meta.crowd].matchAll(/M(-?[\d.]+) ?(-?[\d.]+)([^M]*)/g)];
    const paths = new Array(PATHS).fill("");
    x.forEach((_, i) => {
      const [left, top] = [across.c2p(x[i]) / zoom, up.c2p(y[i]) / zoom];
      if (!(Math.abs(left) + Math.abs(top) < 1e5)) return;
      for (const [, dx, dy, rest] of strokes) paths[i % PATHS] += `M${(left + +dx).toFixed(1)} ${(top + +dy).toFixed(1)}${rest}`;
    });
    const paint = STROKED_SYMBOLS.has(meta.crowd)
      ? { fill: "none", stroke: marker.color, "stroke-width": marker.line.width / zoom, "stroke-opacity": marker.opacity }
      : { fill: marker.color, "fill-opacity": marker.opacity };
    const group = svgElement("g", { class: "sim-crowd", transform: `scale(${zoom})`, ...paint });
    group.append(...paths.map((d) => svgElement("path", { d })));
    plot.querySelector(`.trace${uid}`)?.append(group);
  }
}

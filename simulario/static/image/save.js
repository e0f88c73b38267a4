// Saves a figure as an image. Plotly makes it, and is fetched from this server when first needed.

import { PRINT_PALETTE } from "../looks.js";
import { unpack } from "../wire.js";
import { plotOf } from "./plot.js";

const LEGEND_HEIGHT = 70;
/** @type {Promise<Event> | null} */
let loading = null;

export function loadPlotly() {
  return (loading ??= new Promise((onload, fail) => {
    /** @param {Event} event */
    const onerror = (event) => {
      loading = null;
      fail(event);
    };
    const src = new URL("../plotly.min.js", import.meta.url);
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  }));
}

/**
 * Downloads the figure as `png` or `svg`, on white and with its legend inside.
 * @param {Sent<Figure>} json @param {string} format @param {string} filename
 */
export async function save(json, format, filename) {
  await loadPlotly();
  const { data, layout } = plotOf(unpack(json), 1200, 620, { palette: PRINT_PALETTE, family: "Arial, sans-serif", scale: 1.15 });
  Object.assign(layout, {
    height: layout.height + LEGEND_HEIGHT + 10,
    margin: { l: 0, r: 0, t: 10, b: LEGEND_HEIGHT, autoexpand: false },
    paper_bgcolor: PRINT_PALETTE.paper,
    showlegend: true,
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yanchor: "top" },
  });
  await Plotly.downloadImage({ data, layout }, { format, filename, width: 1200, height: layout.height, scale: format === "png" ? 2 : 1 });
}

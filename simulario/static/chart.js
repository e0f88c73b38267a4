// The Results view's figure: draws it with Plotly, keeps it fitted to the window, and saves it as an image.

import { drawCrowds } from "./crowds.js";
import { heightBelow } from "./grid.js";
import { drawLegend } from "./legend.js";
import { PRINT_PALETTE, paletteOf } from "./looks.js";
import { plotOf } from "./plot.js";
import { unpack } from "./wire.js";

const CONFIG = { displayModeBar: false, showTips: false, scrollZoom: false, doubleClick: "reset" };
const charts = new WeakMap();

/** Resolves when Plotly, which this server provides, has loaded. */
export const plotlyLoaded = globalThis.Plotly
  ? Promise.resolve()
  : new Promise((onload, onerror) => {
      const src = new URL("plotly.min.js", import.meta.url);
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    });

function createChart(root) {
  const legend = Object.assign(document.createElement("ul"), { className: "sim-legend" });
  const canvas = Object.assign(document.createElement("div"), { className: "sim-plot" });
  canvas.setAttribute("role", "img");
  canvas.dataset.testid = "chart";
  root.replaceChildren(legend, canvas);
  const chart = { root, legend, canvas, drawings: 0 };
  chart.refit = () => {
    if (chart.fitted && chart.fitted !== `${root.clientWidth} ${window.innerHeight}`) draw(chart);
  };
  chart.observer = new ResizeObserver(chart.refit);
  chart.observer.observe(root);
  window.addEventListener("resize", chart.refit);
  return chart;
}

async function draw(chart) {
  const { root, legend, canvas, figure } = chart;
  chart.fitted = `${root.clientWidth} ${window.innerHeight}`;
  if (!root.clientWidth) return;
  const style = { palette: paletteOf(root), family: getComputedStyle(root).fontFamily, scale: figure.large ? 1.3 : 1, onScreen: true };
  drawLegend(legend, figure.panels.flatMap((panel) => panel?.layers ?? []), style.palette);
  canvas.setAttribute("aria-label", figure.description);
  const { data, layout } = plotOf(figure, root.clientWidth, figure.height ?? heightBelow(canvas) - 10, style);
  // On a touch screen a drag scrolls the page, unless there is a 3-D plot to turn.
  if (matchMedia("(pointer: coarse)").matches && !layout.scene) layout.dragmode = false;
  canvas.style.height = `${layout.height}px`;
  await Plotly.react(canvas, data, layout, CONFIG);
  drawCrowds(canvas);
  if (!chart.drawings) canvas.on("plotly_relayout", () => drawCrowds(canvas));
  canvas.dataset.drawings = ++chart.drawings;
}

export async function mount(root, json) {
  await plotlyLoaded;
  if (!charts.has(root)) charts.set(root, createChart(root));
  await draw(Object.assign(charts.get(root), { figure: unpack(json) }));
}

export function unmount(root) {
  const chart = charts.get(root);
  if (!chart) return;
  chart.observer.disconnect();
  window.removeEventListener("resize", chart.refit);
  Plotly.purge(chart.canvas);
  charts.delete(root);
}

/** Downloads the figure as `png` or `svg`, on white and with its legend inside. */
export async function save(json, format, filename) {
  await plotlyLoaded;
  const legendHeight = 70;
  const { data, layout } = plotOf(unpack(json), 1200, 620, { palette: PRINT_PALETTE, family: "Arial, sans-serif", scale: 1.15 });
  Object.assign(layout, {
    height: layout.height + legendHeight + 10,
    margin: { l: 0, r: 0, t: 10, b: legendHeight, autoexpand: false },
    paper_bgcolor: PRINT_PALETTE.paper,
    showlegend: true,
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yanchor: "top" },
  });
  await Plotly.downloadImage({ data, layout }, { format, filename, width: 1200, height: layout.height, scale: format === "png" ? 2 : 1 });
}

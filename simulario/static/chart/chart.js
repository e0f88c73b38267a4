// The Results view's figure: a canvas for each panel, kept fitted to the window.

import { arrange, heightBelow } from "../grid.js";
import { drawLegend } from "../legend.js";
import { paletteOf } from "../looks.js";
import { unpack } from "../wire.js";
import { Frame } from "./frame.js";

const charts = new WeakMap();

class Chart {
  constructor(root) {
    const legend = Object.assign(document.createElement("ul"), { className: "sim-legend" });
    const plot = Object.assign(document.createElement("div"), { className: "sim-plot", role: "group" });
    plot.dataset.testid = "chart";
    plot.inspect = () => this.frames.map((frame) => frame.inspect());
    root.replaceChildren(legend, plot);
    Object.assign(this, { root, legend, plot, frames: [], drawings: 0, ending: new AbortController() });
    const { signal } = this.ending;
    const refit = () => requestAnimationFrame(() => signal.aborted || this.fitted === this.conditions() || this.draw());
    const observer = new ResizeObserver(refit);
    // The page's height changes when what lies above the figure does.
    for (const element of [root, root.closest('[data-testid="stMainBlockContainer"]') ?? root]) observer.observe(element);
    signal.addEventListener("abort", () => observer.disconnect());
    window.addEventListener("resize", refit, { signal });
    document.fonts.addEventListener("loadingdone", () => this.draw(), { signal });
  }

  conditions() {
    return `${this.root.clientWidth} ${Math.round(heightBelow(this.root))} ${devicePixelRatio}`;
  }

  draw() {
    const { root, legend, plot, figure, frames } = this;
    this.fitted = this.conditions();
    const width = root.clientWidth;
    if (!width) return;
    const scale = figure.large ? 1.3 : 1;
    const style = {
      palette: paletteOf(root), family: getComputedStyle(root).fontFamily, scale, fontSize: Math.round(13 * scale),
      ratio: Math.max(devicePixelRatio, figure.leastRatio ?? 0),
    };
    drawLegend(legend, figure.panels.flatMap((panel) => panel?.layers ?? []), style.palette);
    const { cells, height } = arrange(figure, width, figure.height ?? heightBelow(plot) - 10, scale);
    const placed = figure.panels.map((panel, index) => [panel, cells[index]]).filter(([panel]) => panel);
    plot.ariaLabel = figure.description;
    plot.style.height = `${height}px`;
    for (const frame of frames.splice(placed.length)) frame.element.remove();
    placed.forEach(([panel, cell], index) => (frames[index] ??= new Frame(plot)).show(panel, cell, style, figure.words));
    plot.dataset.drawings = ++this.drawings;
  }
}

export function mount(root, json) {
  if (!charts.has(root)) charts.set(root, new Chart(root));
  Object.assign(charts.get(root), { figure: unpack(json) }).draw();
}

export function unmount(root) {
  charts.get(root)?.ending.abort();
  charts.delete(root);
}

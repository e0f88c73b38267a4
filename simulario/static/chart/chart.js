// The Results view's figure: a canvas for each panel, kept fitted to the window.

import { arrange, heightBelow } from "../grid.js";
import { drawLegend } from "../legend.js";
import { paletteOf } from "../looks.js";
import { unpack } from "../wire.js";
import { Frame } from "./frame.js";

/** @type {WeakMap<HTMLElement, Chart>} */
const charts = new WeakMap();

class Chart {
  /** @param {HTMLElement} root @param {ShownFigure} figure */
  constructor(root, figure) {
    const legend = Object.assign(document.createElement("ul"), { className: "sim-legend" });
    const plot = Object.assign(document.createElement("div"), { className: "sim-plot", role: "group" });
    plot.dataset.testid = "chart";
    Object.assign(plot, { inspect: () => this.frames.map((frame) => frame.inspect()) });
    root.replaceChildren(legend, plot);
    /** @type {Frame[]} */
    this.frames = [];
    this.root = root;
    this.figure = figure;
    this.legend = legend;
    this.plot = plot;
    this.fitted = "";
    this.drawings = 0;
    this.ending = new AbortController();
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
    drawLegend(legend, figure.panels.map((panel) => panel?.layers ?? []).flat(), style.palette);
    const { cells, height } = arrange(figure, width, figure.height ?? heightBelow(plot) - 10, scale);
    const placed = figure.panels.flatMap((panel, index) => (panel ? [{ panel, cell: cells[index] }] : []));
    plot.ariaLabel = figure.description;
    plot.style.height = `${height}px`;
    for (const frame of frames.splice(placed.length)) frame.element.remove();
    placed.forEach(({ panel, cell }, index) => (frames[index] ??= new Frame(plot)).show(panel, cell, style, figure.words));
    plot.dataset.drawings = String(++this.drawings);
  }
}

/** @param {HTMLElement} root @param {Sent<ShownFigure>} json */
export function mount(root, json) {
  const figure = unpack(json);
  const chart = charts.get(root) ?? new Chart(root, figure);
  charts.set(root, chart);
  chart.figure = figure;
  chart.draw();
}

/** @param {HTMLElement} root */
export function unmount(root) {
  charts.get(root)?.ending.abort();
  charts.delete(root);
}

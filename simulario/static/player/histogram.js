// A histogram that grows with the draws.

import { said } from "./numbers.js";
import { countUpTo } from "./timeline.js";

/** The counts of a run of rows, kept from frame to frame so that playing only adds. */
class Tally {
  constructor(layer) {
    this.layer = layer;
    this.restart(0);
  }

  restart(from) {
    Object.assign(this, { from, to: from, masses: new Float64Array(this.layer.edges.length - 1), mass: 0, count: 0, outside: 0 });
  }

  add(draw, weight) {
    const { edges } = this.layer;
    const slack = 1e-5 * (edges.at(-1) - edges[0]); // for a draw at the very edge, rounded on its way here
    this.count += 1;
    this.mass += weight;
    if (draw < edges[0] - slack || draw > edges.at(-1) + slack) this.outside += 1;
    else this.masses[Math.min(Math.max(countUpTo(edges, draw) - 1, 0), this.masses.length - 1)] += weight;
  }

  cover(from, to) {
    const { rows, items } = this.layer;
    if (from !== this.from || to < this.to) this.restart(from);
    for (; this.to < to; this.to++) {
      for (let item = 0; item < items; item++) {
        const draw = rows.value("draws", this.to, item);
        if (rows.shows(this.to, item) && !Number.isNaN(draw)) this.add(draw, rows.value("weights", this.to, item));
      }
    }
    return this;
  }

  /** The heights of the bars, when the draws weigh `mass` in all. */
  heights(mass = this.mass) {
    const { edges, density } = this.layer;
    return this.masses.map((part, bin) => (density ? part / (mass || 1) / (edges[bin + 1] - edges[bin]) : part));
  }
}

export class Histogram {
  constructor(layer, panel, words) {
    Object.assign(this, { layer, words, now: new Tally(layer), before: new Tally(layer) });
    const top = Math.max(...panel[layer.sideways ? "x" : "y"].range);
    const whole = new Tally(layer).cover(0, layer.rows.length).heights();
    this.ceiling = layer.keep === "all" ? Math.max(0.96 * top, ...whole) : Infinity;
  }

  /** Paints the bars, with this step's draws in a stronger colour, and returns the remarks that go with them. */
  paint(pen, { frame, step, progress }) {
    const { rows, edges, sideways, look, kind } = this.layer;
    const { from, to, fresh } = rows.at(frame);
    const now = this.now.cover(from, to);
    const old = this.before.cover(from, Math.max(from, Math.min(countUpTo(rows.steps, Math.max(step - 1, -1)), to))).heights(now.mass);
    const all = now.heights();
    // The density of a handful of draws is far above the panel; later, what still stands out is merely cut.
    const shrink = Math.min((this.ceiling * Math.max(now.count / (2 * all.length), 1)) / Math.max(...all), 1);
    const grown = fresh < to ? progress : 1;
    const tops = all.map((height, bin) => shrink * (old[bin] + grown * (height - old[bin])));
    const turned = (along, up) => (sideways ? [up, along] : [along, up]);
    pen.using(look, true, () => {
      if (kind === "line") {
        const outline = turned((i) => edges[i >> 1], (i) => tops[(i - 1) >> 1] ?? 0);
        pen.through(2 * edges.length, ...outline);
        return pen.stroke();
      }
      tops.forEach((top, bin) => {
        const bar = (foot, ...rest) => top !== foot && pen.bar(...turned(edges[bin], foot), ...turned(edges[bin + 1], top), ...rest);
        bar(0, tops.length <= 80);
        if (all[bin] > old[bin] && this.layer.keep === "all") bar(shrink * old[bin], false, 1);
      });
    });
    const outside = now.outside && said(this.words.outside, { count: now.outside, total: now.count });
    return [outside, shrink < 0.999 && this.words.shrunk].filter(Boolean);
  }
}

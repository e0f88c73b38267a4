// A panel with two axes: painted whole or zoomed in, and asked for the value under the pointer.

import { paintAxes, plotIn } from "../canvas/axes.js";
import { paintLayer } from "../canvas/layers.js";
import { Pen } from "../canvas/pen.js";

const NARROWEST_SHARE = 1 / 200;
const REACH = 24;
const WHOLE = [0, 1];

/** The value that lies a share of the way along an axis. */
const along = ({ range: [low, high], log }, share) => (log ? low ** (1 - share) * high ** share : low + share * (high - low));

/** The part of a stretch between two shares of it, moved and widened as needed to be a usable part of the whole axis. */
function part([start, end], from, to) {
  const length = Math.min(Math.max((to - from) * (end - start), NARROWEST_SHARE), 1);
  const low = Math.min(Math.max(start + ((from + to) / 2) * (end - start) - length / 2, 0), 1 - length);
  return [low, low + length];
}

/** A value with enough digits to tell it from its neighbours on the axis. */
function reading({ range: [low, high], log, ticks }, value) {
  const named = ticks?.find(([at]) => at === value);
  const digits = log || !value ? 4 : Math.min(4 + Math.max(Math.floor(Math.log10(Math.abs(value / (high - low)))), 0), 15);
  return named ? named[1] : String(Number.isInteger(value) ? value : Number(value.toPrecision(digits))).replaceAll("-", "−");
}

export class Flat {
  /** The `pose` is null, or the stretch of each axis that is in view, as shares of its range. */
  constructor(panel, width, height, style, words) {
    Object.assign(this, { panel, width, height, style, words, pose: null });
  }

  paint(context) {
    const { panel, style, pose } = this;
    const [x, y] = [panel.x, panel.y].map((axis, i) => (pose ? { ...axis, range: pose[i].map((share) => along(axis, share)) } : axis));
    // A note may count the draws that are out of view, which holds only for the whole panel.
    const subtitle = pose && panel.note ? this.words.zoomed : panel.note;
    this.plot = plotIn({ ...panel, x, y, subtitle, atTop: true }, this.width, this.height, style);
    paintAxes(context, this.plot, style);
    const pen = new Pen(context, this.plot, style);
    for (const layer of panel.layers) paintLayer(pen, layer);
  }

  look(across, up) {
    const pose = [across, up].map((shares, i) => part(this.pose?.[i] ?? WHOLE, ...shares));
    this.pose = pose.every(([low, high]) => high - low > 0.999) ? null : pose;
    return true;
  }

  zoomTo(x0, x1, y0, y1) {
    const { left, right, top, bottom } = this.plot.area;
    this.look([x0, x1].map((x) => (x - left) / (right - left)), [y1, y0].map((y) => (bottom - y) / (bottom - top)));
  }

  magnify(factor) {
    const shares = [0.5 - 0.5 / factor, 0.5 + 0.5 / factor];
    return this.look(shares, shares);
  }

  nudge(across, down) {
    return this.pose && this.look([across / 8, 1 + across / 8], [-down / 8, 1 - down / 8]);
  }

  /** The vertex, point, bar or cell at a pixel, if there is one: where it is, its colour and its values as text. */
  nearest(left, top) {
    const { X, Y, area, panel } = this.plot;
    const inside = (x, y) => x >= area.left - 1 && x <= area.right + 1 && y >= area.top - 1 && y <= area.bottom + 1;
    const between = (pixel, a, b) => (pixel - a) * (pixel - b) <= 0;
    if (!inside(left, top)) return null;
    let best = { distance: REACH };
    const offer = (distance, layer, x, y, z) => {
      if (distance <= best.distance && inside(X(x), Y(y))) best = { distance, layer, x, y, z };
    };
    for (const layer of panel.layers) {
      const { kind, x, y, z, width } = layer;
      if (kind === "heatmap") {
        const closest = (centres, pixel, to) => centres.reduce((k, at, i) => (Math.abs(pixel(at) - to) < Math.abs(pixel(centres[k]) - to) ? i : k), 0);
        const [i, j] = [closest(x, X, left), closest(y, Y, top)];
        if (Number.isFinite(z[j * x.length + i])) offer(REACH / 3, layer, x[i], y[j], z[j * x.length + i]);
      } else if (kind === "bars") {
        const covers = (i) => between(left, X(x[i] - width[i] / 2), X(x[i] + width[i] / 2));
        x.forEach((at, i) => covers(i) && offer(between(top, Y(0), Y(y[i])) ? REACH / 3 : Math.abs(top - Y(y[i])), layer, at, y[i]));
      } else if (kind === "line" || kind === "points") {
        x.forEach((at, i) => offer(Math.hypot(X(at) - left, Y(y[i]) - top), layer, at, y[i]));
      }
    }
    const { layer, x, y, z } = best;
    if (!layer) return null;
    const values = [[panel.x, x], [panel.y, y]].filter(([axis]) => axis.label !== null).map((pair) => reading(...pair));
    if (!values.length) return null;
    const place = values.length > 1 ? `(${values.join(", ")})` : values[0];
    const text = z === undefined ? [layer.label, place].filter(Boolean).join(": ") : `${place}: ${Number(z.toPrecision(4))}`;
    return { left: X(x), top: Y(y), colour: this.style.palette[layer.look.colour], text };
  }
}

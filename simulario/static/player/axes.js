// A panel's title, axes and grid, and the pixels at which its coordinates fall.

import { textWidth, wrap } from "../grid.js";
import { ticksOf } from "../ticks.js";

const FAR = 2e4;

/** The pixel of a coordinate. An infinite one is at the edge, and one very far off is brought nearer. */
function scaleOf({ range, log }, start, end) {
  const straight = log ? (value) => Math.log10(Math.max(value, 1e-320)) : Number;
  const [low, high] = range.map(straight);
  const [least, most] = [Math.min(...range), Math.max(...range)];
  return (value) => {
    const share = (straight(value === Infinity ? most : value === -Infinity ? least : value) - low) / (high - low);
    return Math.min(Math.max(start + share * (end - start), -FAR), FAR);
  };
}

const spanOf = ({ range: [low, high], log }) => Math.abs(log ? Math.log10(high / low) : high - low);

/** Lays a panel out in a cell of the given size; pixels count from the cell's corner. */
export function plotIn(panel, width, height, { fontSize, family, scale }) {
  const font = `${fontSize}px ${family}`;
  const line = 1.25 * fontSize;
  const title = wrap(panel.title, `600 ${fontSize + 1}px ${family}`, width - 12);
  const xLabel = wrap(panel.x.label, font, width - 50);
  const yLabel = wrap(panel.y.label, font, height - line);
  let top = title.length * line + 8 * scale;
  let bottom = height - (panel.x.label === null ? 8 : (xLabel.length + 1) * line + 7);
  const yTicksFor = (length) => ticksOf(panel.y, length, () => 1.7 * fontSize);
  const tickRoom = Math.max(0, ...yTicksFor(bottom - top).map(([, label]) => textWidth(label, font)));
  let [left, right] = [yLabel.length * line + tickRoom + 11, width - 18 * scale];
  let spare = 0;
  if (panel.equal) {
    const unit = Math.min((right - left) / spanOf(panel.x), (bottom - top) / spanOf(panel.y));
    const below = bottom - top - unit * spanOf(panel.y);
    spare = right - left - unit * spanOf(panel.x);
    [left, right, top, bottom] = [left + spare / 2, right - spare / 2, top + below / 2, bottom - below / 2];
  }
  const inRange = ({ range }, ticks) => ticks.filter(([at]) => (at - range[0]) * (at - range[1]) <= 1e-6 * (range[1] - range[0]) ** 2);
  return {
    width, height, title, xLabel, yLabel, line, tickRoom, spare, panel,
    area: { left, right, top, bottom },
    X: scaleOf(panel.x, left, right),
    Y: scaleOf(panel.y, bottom, top),
    xTicks: inRange(panel.x, ticksOf(panel.x, right - left, (label) => textWidth(label, font) + 1.2 * fontSize)),
    yTicks: inRange(panel.y, yTicksFor(bottom - top)),
  };
}

export function paintAxes(context, plot, { palette, fontSize, family, scale, ratio }) {
  const { X, Y, line, panel } = plot;
  const { left, right, top, bottom } = plot.area;
  const sharp = (pixel) => Math.round(pixel * ratio) / ratio;
  const rule = (colour, x, y, width, height) => {
    context.fillStyle = colour;
    context.fillRect(sharp(x - 0.5), sharp(y - 0.5), sharp(width + 1), sharp(height + 1));
  };
  const write = (text, x, y, align = "center") => {
    Object.assign(context, { fillStyle: palette.ink, textAlign: align, textBaseline: "middle" });
    context.fillText(text, x, y);
  };
  // Centred on the plotting area, as far as the cell allows.
  const centred = (text, middle, length) => {
    const half = context.measureText(text).width / 2;
    return Math.max(Math.min(middle, length - half - 2), half + 2);
  };
  context.save();
  context.font = `${fontSize - 1}px ${family}`;
  for (const [at, label] of plot.xTicks) {
    rule(palette.grid, X(at), top, 0, bottom - top);
    rule(palette.muted, X(at), bottom, 0, 3);
    write(label, centred(label, X(at), plot.width), bottom + 4 + line / 2);
  }
  for (const [at, label] of plot.yTicks) {
    rule(palette.grid, left, Y(at), right - left, 0);
    rule(palette.muted, left - 3, Y(at), 3, 0);
    write(label, left - 6, Y(at), "right");
  }
  if (panel.x.label !== null) rule(palette.muted, left, bottom, right - left, 0);
  if (panel.y.label !== null) rule(palette.muted, left, top, 0, bottom - top);
  const across = (text) => centred(text, (left + right) / 2, plot.width);
  context.font = `600 ${fontSize + 1}px ${family}`;
  plot.title.forEach((text, i) => write(text, across(text), top - 6 * scale - (plot.title.length - i - 0.5) * line));
  context.font = `${fontSize}px ${family}`;
  plot.xLabel.forEach((text, i) => write(text, across(text), bottom + 3 + (i + 1.5) * line));
  context.rotate(-Math.PI / 2);
  plot.yLabel.forEach((text, i) => {
    write(text, -centred(text, (top + bottom) / 2, plot.height), left - 9 - plot.tickRoom - (plot.yLabel.length - i - 0.5) * line);
  });
  context.restore();
}

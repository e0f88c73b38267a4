// A whole figure as Plotly's data and layout, for a given size and palette.

import { arrange, textWidth, wrap } from "../grid.js";
import { outerTicks, ticksOf } from "../ticks.js";
import { plain, tracesOf } from "./traces.js";

/** @param {Axis} axis @param {Tick[]} ticks @param {TypeStyle} style @param {number} length */
function axisLayout(axis, ticks, { palette, fontSize, family }, length) {
  const title = wrap(axis.label, `${fontSize}px ${family}`, length).map(plain).join("<br>");
  return {
    visible: axis.label !== null,
    type: axis.log ? "log" : "linear",
    range: axis.log ? axis.range.map(Math.log10) : [...axis.range],
    title: { text: title, standoff: 4, font: { size: fontSize } },
    tickvals: ticks.map(([place]) => place),
    ticktext: ticks.map(([, label]) => plain(label)),
    tickangle: 0,
    tickfont: { size: fontSize - 1 },
    ticks: "outside", ticklen: 3, tickcolor: palette.muted,
    showline: true, linecolor: palette.muted, gridcolor: palette.grid, zeroline: false,
    constrain: "domain", automargin: false,
  };
}

/**
 * @param {SolidPanel} panel @param {{x: number[], y: number[]}} domain @param {number} width
 * @param {number} height @param {TypeStyle} style
 */
function sceneLayout(panel, domain, width, height, { palette, fontSize }) {
  const eye = panel.layers[0].eye;
  const [x, y, z] = eye.map((part) => (1.9 * part) / Math.hypot(...eye));
  /** @param {Axis} along */
  const axis = (along) => {
    // Only the outer ticks: the title sits at the middle.
    const ticks = outerTicks(along);
    return {
      title: { text: plain(along.label ?? "") }, range: [...along.range], gridcolor: palette.grid, showspikes: false,
      tickvals: ticks.map(([value]) => value), ticktext: ticks.map(([, label]) => label), tickangle: 0,
    };
  };
  // An orthographic view is two units high whatever its width, so the cube is sized to leave room for its labels.
  const side = Math.max(0.3, Math.min(width - 7 * fontSize, height - 5 * fontSize) / (0.75 * height));
  const camera = { eye: { x, y, z }, projection: { type: "orthographic" } };
  return { domain, camera, aspectmode: "manual", aspectratio: { x: side, y: side, z: side }, xaxis: axis(panel.x), yaxis: axis(panel.y), zaxis: axis(panel.z) };
}

/**
 * `style` has the palette, the font family, and the scale of type and lines.
 * @param {Figure} figure @param {number} width @param {number} room @param {Omit<TypeStyle, "fontSize">} style
 */
export function plotOf(figure, width, room, style) {
  const { palette, family, scale } = style;
  const fontSize = Math.round(13 * scale);
  const look = { ...style, fontSize };
  const font = `${fontSize}px ${family}`;
  const lineHeight = 1.3 * fontSize;
  const { cells, height } = arrange(figure, width, room, scale);
  /** @type {PlotlyOptions[]} */
  const annotations = [];
  /** @type {PlotlyOptions & Size} */
  const layout = {
    width, height, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, barmode: "overlay", annotations,
    paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)", font: { family, color: palette.ink, size: fontSize },
  };
  /** @type {PlotlyOptions[]} */
  const data = [];
  const named = new Set();
  const counts = { flat: 0, solid: 0 };

  figure.panels.forEach((panel, index) => {
    if (!panel) return;
    const cell = cells[index];
    const title = wrap(panel.title, `bold ${fontSize + 1}px ${family}`, cell.width - 16).map((line) => `<b>${plain(line)}</b>`);
    const note = wrap(panel.note, font, cell.width - 16).map((line) => `<span style="color:${palette.muted};font-size:${fontSize - 1}px">${plain(line)}</span>`);
    const top = cell.y + (title.length + note.length) * (lineHeight + 1) + 7;
    const flat = !panel.z;
    const xLines = flat && panel.x.label !== null ? 1 + wrap(panel.x.label, font, cell.width - 60).length : 0;
    const bottom = cell.y + cell.height - xLines * lineHeight - 11;
    const yTicks = ticksOf(panel.y, bottom - top, () => 1.7 * fontSize);
    const yLength = cell.height - lineHeight;
    const yLines = wrap(panel.y.label, font, yLength).length;
    const yRoom = flat && panel.y.label !== null ? yLines * lineHeight + Math.max(0, ...yTicks.map(([, label]) => textWidth(label, font))) : 0;
    const left = cell.x + yRoom + 12;
    const right = cell.x + cell.width - 20 * scale;
    const domain = { x: [left / width, right / width], y: [1 - bottom / height, 1 - top / height] };
    annotations.push({
      text: [...title, ...note].join("<br>"), font: { size: fontSize + 1 }, showarrow: false, borderpad: 0,
      xref: "paper", yref: "paper", xanchor: "center", yanchor: "top", x: (cell.x + cell.width / 2) / width, y: 1 - cell.y / height,
    });

    const count = flat ? ++counts.flat : ++counts.solid;
    const suffix = count > 1 ? count : "";
    if (!panel.z) {
      const xLength = panel.equal ? Math.min(right - left, 1.5 * (bottom - top)) : right - left;
      const xTicks = ticksOf(panel.x, xLength, (label) => textWidth(label, font) + 1.2 * fontSize);
      layout[`xaxis${suffix}`] = { ...axisLayout(panel.x, xTicks, look, cell.width - 60), domain: domain.x, anchor: `y${suffix}` };
      const scaling = panel.equal ? { scaleanchor: `x${suffix}`, constraintoward: "top" } : {};
      layout[`yaxis${suffix}`] = { ...axisLayout(panel.y, yTicks, look, yLength), domain: domain.y, anchor: `x${suffix}`, ...scaling };
    } else {
      const across = [cell.x / width, Math.min((cell.x + cell.width) / width, 1)];
      layout[`scene${suffix}`] = sceneLayout(panel, { ...domain, x: across }, cell.width, bottom - top, look);
    }
    const place = flat ? { xaxis: `x${suffix}`, yaxis: `y${suffix}` } : { scene: `scene${suffix}` };
    panel.layers.forEach((layer, zorder) => {
      for (const trace of tracesOf(layer, look)) {
        const showlegend = Boolean(layer.label) && !named.has(layer.label);
        named.add(layer.label);
        // Plotly puts bars under every line and area; a layer order is needed only where that isn't the one given.
        const reordered = panel.layers.findLastIndex((other) => other.kind === "bars") > panel.layers.findIndex((other) => other.kind !== "bars");
        data.push({ ...trace, ...place, ...(flat && reordered && { zorder }), name: plain(layer.label ?? ""), showlegend });
      }
    });
  });
  return { data, layout };
}

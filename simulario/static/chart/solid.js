// A cloud of points in a cube that the reader turns. The view has no perspective, so parallel planes stay parallel.

import { headingOf, paintHeading } from "../canvas/axes.js";
import { ticksOf } from "../ticks.js";

const RADIANS_A_PIXEL = 0.006;
const PIXELS_A_KEY = 3;
const CORNERS = [[-1, -1], [-1, 1], [1, -1], [1, 1]];

/** The point of the cube [−1, 1]³ that has `value` on one axis, and `others` on the other two. */
const onEdge = (axis, others, value) => others.toSpliced(axis, 0, value);
const inCube = ({ range: [low, high] }, value) => (2 * (value - low)) / (high - low) - 1;

export class Solid {
  /** The `pose` is null, or the bearing and the elevation that the reader has turned the eye to. */
  constructor(panel, width, height, style) {
    const [x, y, z] = panel.layers[0].eye;
    Object.assign(this, { panel, width, height, style, pose: null, first: [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))] });
  }

  turn(across, down) {
    const [bearing, elevation] = this.pose ?? this.first;
    this.pose = [bearing - RADIANS_A_PIXEL * across, Math.min(Math.max(elevation + RADIANS_A_PIXEL * down, -Math.PI / 2), Math.PI / 2)];
    return true;
  }

  nudge(across, down) {
    return this.turn(PIXELS_A_KEY * across, PIXELS_A_KEY * down);
  }

  /** The function from a point of the cube to its pixel, in the room below `top`. */
  projection(top) {
    const { width, height } = this;
    const [bearing, elevation] = this.pose ?? this.first;
    const [cos, sin, level, rise] = [Math.cos(bearing), Math.sin(bearing), Math.cos(elevation), Math.sin(elevation)];
    const { fontSize } = this.style;
    const unit = Math.min((width - 5 * fontSize) / (2 * Math.SQRT2), (height - top - 2.5 * fontSize) / (2 * Math.sqrt(3)));
    const middle = top + Math.sqrt(3) * unit;
    return (x, y, z) => [width / 2 + unit * (y * cos - x * sin), middle - unit * (z * level - rise * (x * cos + y * sin))];
  }

  paintCube(context, pixel) {
    const { panel, style } = this;
    const { palette, fontSize, family } = style;
    Object.assign(context, { strokeStyle: palette.muted, fillStyle: palette.ink, textAlign: "center", textBaseline: "middle", font: `${fontSize}px ${family}` });
    const centre = pixel(0, 0, 0);
    [panel.x, panel.y, panel.z].forEach((axis, index) => {
      const at = (corner, value) => pixel(...onEdge(index, corner, value));
      // Each axis is named on an outer edge: the upright one at the left, the others at the bottom.
      const outer = (corner) => (index === 2 ? -at(corner, 0)[0] : at(corner, 0)[1]);
      const named = CORNERS.reduce((a, b) => (outer(b) > outer(a) ? b : a));
      for (const corner of CORNERS) {
        context.globalAlpha = corner === named ? 1 : 0.3;
        context.beginPath();
        context.moveTo(...at(corner, -1));
        context.lineTo(...at(corner, 1));
        context.stroke();
      }
      context.globalAlpha = 1;
      const [from, to] = [at(named, -1), at(named, 1)];
      const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
      if (length < 2 * fontSize) return;
      const normal = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
      const side = Math.sign(normal[0] * (from[0] - centre[0]) + normal[1] * (from[1] - centre[1])) || 1;
      const write = (text, value, gap) => {
        const [left, top] = at(named, value);
        const half = context.measureText(text).width / 2;
        context.fillText(text, left + side * normal[0] * (gap + half), top + side * normal[1] * (gap + fontSize / 2));
      };
      write(axis.label, 0, 0.6 * fontSize);
      if (length < 7 * fontSize) return;
      const ticks = ticksOf(axis, 200, () => 30);
      for (const [value, label] of [ticks[0], ticks.at(-1)]) write(label, inCube(axis, value), 0.45 * fontSize);
    });
  }

  paint(context) {
    const { panel, style, width } = this;
    const heading = headingOf({ ...panel, subtitle: panel.note }, width, style);
    const pixel = this.projection(heading.height);
    paintHeading(context, heading, width / 2, heading.height, width, style);
    this.paintCube(context, pixel);
    for (const { x, y, z, look } of panel.layers) {
      const side = 0.8 * look.size * style.scale;
      Object.assign(context, { fillStyle: style.palette[look.colour], globalAlpha: look.opacity });
      x.forEach((_, i) => {
        const [left, top] = pixel(inCube(panel.x, x[i]), inCube(panel.y, y[i]), inCube(panel.z, z[i]));
        context.fillRect(left - side / 2, top - side / 2, side, side);
      });
    }
  }
}

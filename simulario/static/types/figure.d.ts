// What charts/wire.py sends. The files of this folder are for the type checker, and never reach the browser.

type Pair = [number, number];

/** An array as `pack` writes it. */
interface Packed {
  packed: "u1" | "u2" | "f4" | "f8";
  data: string;
  offset: number;
  shape: number[];
}

/** An array as `unpack` gives it back: flat, in row order. */
type Numbers = Float64Array & { shape: number[] };

/** `T` as JSON, with an `A` in the place of each array and without what the player adds on reading a scene. */
type Sent<T, A = Packed> = T extends Numbers
  ? A
  : T extends unknown[]
    ? { [K in keyof T]: Sent<T[K], A> }
    : T extends object
      ? { [K in keyof T as Exclude<K, "rows" | "timeline">]: Sent<T[K], A> }
      : T;

type Unpacked<T> = T extends Packed ? Numbers : T extends object ? { [K in keyof T]: Unpacked<T[K]> } : T;

type SeriesColour = `c${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7}`;
type Colour = SeriesColour | "ink" | "muted" | "good" | "bad" | "paper";
type Dash = "solid" | "dash" | "dot" | "dashdot" | "longdash";
type Mark = "circle" | "square" | "diamond" | "triangle" | "cross" | "plus" | "star" | "ring";
type Place = "centre" | "above" | "below" | "left" | "right";
type Tick = [place: number, label: string];

interface Look {
  colour: Colour;
  dash: Dash;
  symbol: Mark;
  width: number;
  size: number;
  opacity: number;
}

/** An axis with no label is hidden. */
interface Axis {
  label: string | null;
  range: Pair;
  log: boolean;
  whole: boolean;
  ticks: Tick[] | null;
}

interface LayerBase {
  label: string | null;
  look: Look;
  x: Numbers;
  y: Numbers;
}

interface LineLayer extends LayerBase {
  kind: "line";
  markers?: boolean;
  tag?: string;
}

interface AreaLayer extends LayerBase {
  kind: "area";
  fill: number;
  outline?: boolean;
}

interface PointsLayer extends LayerBase {
  kind: "points";
  total: number;
  sizes?: Numbers;
  mix?: Numbers;
}

interface BarsLayer extends LayerBase {
  kind: "bars";
  width: Numbers;
}

interface ArrowsLayer extends LayerBase {
  kind: "arrows";
}

interface LabelsLayer extends LayerBase {
  kind: "labels";
  texts: string[];
  place: Place;
}

interface HeatmapLayer extends LayerBase {
  kind: "heatmap";
  z: Numbers;
}

interface CloudLayer extends LayerBase {
  kind: "cloud";
  z: Numbers;
  total: number;
  eye: [number, number, number];
}

type FlatLayer = LineLayer | AreaLayer | PointsLayer | BarsLayer | ArrowsLayer | LabelsLayer | HeatmapLayer;
type Layer = FlatLayer | CloudLayer;
type LayersByKind = { [L in FlatLayer as L["kind"]]: L };

interface PanelBase {
  title: string;
  note: string;
  equal: boolean;
  x: Axis;
  y: Axis;
}

interface FlatPanel extends PanelBase {
  z?: undefined;
  layers: FlatLayer[];
}

interface SolidPanel extends PanelBase {
  z: Axis;
  layers: CloudLayer[];
}

type Panel = FlatPanel | SolidPanel;

/** In a comparison, null stands opposite a panel that has no twin. */
interface Figure {
  panels: (Panel | null)[];
  columns: number;
  featured: boolean;
}

type FrameWords = Record<"axes" | "zooming" | "turning" | "zoomed" | "reset", string>;

/** What the shell or the handout adds to a figure. */
interface ChartOptions {
  words: FrameWords;
  large?: boolean;
  height?: number;
  leastRatio?: number;
}

interface ShownFigure extends Figure, ChartOptions {
  description: string;
}

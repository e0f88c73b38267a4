// Round places on an axis, and their labels.

/** @param {number} power */
export const raised = (power) => [...String(power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻").join("");

/** @param {number} value @param {number} step */
function tickLabel(value, step) {
  if (Math.abs(value) < step / 1e6) return "0";
  const size = Math.floor(Math.log10(Math.abs(value)) + 1e-9);
  const decimals = -Math.floor(Math.log10(step) + 1e-9);
  let text;
  if ((size >= 6 && decimals < -3) || size < -4 || size > 15) {
    const mantissa = Number((value / 10 ** size).toFixed(Math.min(Math.max(size + decimals, 0), 14)));
    text = `${mantissa === 1 ? "" : `${mantissa}×`}10${raised(size)}`;
  } else {
    const [whole, fraction] = value.toFixed(Math.min(Math.max(decimals, 0), 20)).split(".");
    text = (size >= 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole) + (fraction ? `.${fraction}` : "");
  }
  return text.replace("-", "−");
}

/**
 * The least of 1, 2, 5 and 10 times a power of ten that reaches the share `enough` of `value`.
 * @param {number} value @param {number} enough
 */
export function roundedUp(value, enough = 1) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= value * enough) ?? 10);
}

/** @param {number} low @param {number} high @param {number} most @param {boolean} whole @returns {Tick[]} */
function linearTicks(low, high, most, whole = false) {
  const step = Math.max(roundedUp((high - low) / most, 0.999), whole ? 1 : 0);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.min(Math.floor(high / step + 1e-9) - first + 1, 50);
  return Array.from({ length: count || 0 }, (_, i) => [(first + i) * step, tickLabel((first + i) * step, step)]);
}

/** @param {number} low @param {number} high @param {number} most */
function logTicks(low, high, most) {
  const from = Math.log10(low);
  const to = Math.log10(high);
  if (to - from < 0.9) return linearTicks(low, high, most);
  const stride = Math.ceil((to - from) / most);
  const factors = 3 * (to - from) <= most + 1 ? [1, 2, 5] : to - from < 2 ? [1, 3] : [1];
  /** @type {Tick[]} */
  const ticks = [];
  for (let power = Math.floor(from / stride) * stride; power <= to; power += stride) {
    for (const value of factors.map((factor) => factor * 10 ** power)) {
      if (value >= low * 0.999 && value <= high * 1.001) ticks.push([value, tickLabel(value, 10 ** power)]);
    }
  }
  return ticks;
}

/**
 * [place, label] pairs for an axis `length` pixels long. `room` gives the pixels that one label takes up.
 * @param {Axis} axis @param {number} length @param {(label: string) => number} room
 */
export function ticksOf(axis, length, room) {
  if (axis.label === null) return [];
  if (axis.ticks) return axis.ticks;
  const low = Math.min(...axis.range);
  const high = Math.max(...axis.range);
  /** @type {Tick[]} */
  let best = [];
  for (let most = 3; most <= 8; most++) {
    const ticks = axis.log ? logTicks(low, high, most) : linearTicks(low, high, most, axis.whole);
    const fits = (ticks.length - 0.5) * Math.max(...ticks.map(([, label]) => room(label))) <= length;
    if (fits || best.length < 2) best = ticks;
  }
  return best;
}

/**
 * The first and the last tick, which are all that an edge of a cube has room for.
 * @param {Axis} axis
 */
export function outerTicks(axis) {
  return ticksOf(axis, 200, () => 30).filter((_, i, all) => i === 0 || i === all.length - 1);
}

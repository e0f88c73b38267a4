// Numbers and captions as a reader sees them, written as formatting.py writes them.

import { raised } from "../ticks.js";

const THIN_SPACE = "\u202f";
const WRITTEN_OUT = 1e6;

/** @param {number} size @param {number} decimals */
function fixed(size, decimals) {
  const [whole, fraction] = size.toFixed(Math.min(decimals, 100)).split(".");
  return (whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, THIN_SPACE) : whole) + (fraction ? `.${fraction}` : "");
}

/** @param {string} text */
const trimmed = (text) => (text.includes(".") ? text.replace(/\.?0+$/, "") : text);

/** @param {number} size @param {number} decimals @param {(text: string) => string} trim */
function scientific(size, decimals, trim = trimmed) {
  const [mantissa, exponent] = size.toExponential(decimals).split("e");
  return `${trim(mantissa)}×10${raised(Number(exponent))}`;
}

/** @param {number} size @param {number} digits @param {string} type @param {boolean} whole @returns {string} */
function magnitude(size, digits, type, whole) {
  if (size === Infinity) return "∞";
  if (type === "e") return scientific(size, digits, String);
  if (type.endsWith("%")) return magnitude(100 * size, digits, "f", false) + type;
  if (size >= WRITTEN_OUT && !whole) return scientific(size, type === "g" ? digits - 1 : 3);
  if (type === "f") return fixed(size, digits);
  if (whole || size === 0) return fixed(size, 0);
  if (size < 1e-4) return scientific(size, digits - 1);
  return trimmed(fixed(size, Math.max(digits - 1 - Math.floor(Math.log10(size)), 0)));
}

/**
 * `spec` is one of Python's: "", "d", ".2f", "+.2f", ".0%", ".3g" or ".1e", with any space that the language puts before %.
 * A `whole` number is written in full.
 * @param {number} value @param {string} spec @param {boolean} whole
 */
export function written(value, spec = "", whole = Number.isSafeInteger(value)) {
  if (Number.isNaN(value)) return "—";
  const found = spec.replace(/d$/, ".0f").match(/^(\+?)(?:\.(\d+)(\D+))?$/);
  if (!found) throw new Error(`unknown format: ${spec}`);
  const [, plus, digits = 4, type = "g"] = found;
  const text = magnitude(Math.abs(value), Math.max(Number(digits), type === "g" ? 1 : 0), type, whole);
  return (value < 0 && /[1-9∞]/.test(text) ? "−" : plus) + text;
}

/** @type {WeakMap<Numbers, boolean>} */
const wholeColumns = new WeakMap();

/**
 * Whether an array holds counts, as against large measurements whose fractions were lost in single precision.
 * @param {Numbers} values
 */
export function holdsWholeNumbers(values) {
  if (!wholeColumns.has(values)) wholeColumns.set(values, values.every((x) => Number.isSafeInteger(x) || !Number.isFinite(x)));
  return wholeColumns.get(values);
}

/** @param {StepValue} value @param {number} step @param {string} spec */
function entriesAt(value, step, spec) {
  if ("columns" in value) return value.columns.map((column) => written(column[step], spec, holdsWholeNumbers(column)));
  const width = value.numbers.shape[1] ?? 1;
  return Array.from(value.numbers.subarray(step * width, (step + 1) * width), (index) => value.texts[index]);
}

/** @param {StepValue} value @param {number} step @param {string} spec */
function valueAt(value, step, spec) {
  const entries = entriesAt(value, step, spec);
  return entries.length === 1 ? entries[0] : `(${entries.join(", ")})`;
}

/**
 * The parts of a caption or a label, each as text, with a step's values in place. The values are at the odd places.
 * @param {Parts} parts @param {StepValues} values @param {number} step
 */
export const filled = (parts, values, step) => parts.map((part) => (typeof part === "string" ? part : valueAt(values[part[0]], step, part[1])));

/**
 * One of the player's own texts, with its placeholders filled.
 * @param {string} text @param {Record<string, string | number>} values
 */
export const said = (text, values) =>
  text.replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name];
    return typeof value === "number" ? written(value) : value;
  });

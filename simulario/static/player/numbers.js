// Numbers and captions as a reader sees them, written as formatting.py writes them.

import { raised } from "../ticks.js";

const THIN_SPACE = "\u202f";
const WRITTEN_OUT = 1e6;

function fixed(size, decimals) {
  const [whole, fraction] = size.toFixed(Math.min(decimals, 100)).split(".");
  return (whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, THIN_SPACE) : whole) + (fraction ? `.${fraction}` : "");
}

const trimmed = (text) => (text.includes(".") ? text.replace(/\.?0+$/, "") : text);

function scientific(size, decimals, trim = trimmed) {
  const [mantissa, exponent] = size.toExponential(decimals).split("e");
  return `${trim(mantissa)}×10${raised(Number(exponent))}`;
}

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
 */
export function written(value, spec = "", whole = Number.isSafeInteger(value)) {
  if (Number.isNaN(value)) return "—";
  const [, plus, digits = 4, type = "g"] = spec.endsWith("d") ? [, spec.slice(0, -1), 0, "f"] : spec.match(/^(\+?)(?:\.(\d+)(\D+))?$/);
  const text = magnitude(Math.abs(value), Math.max(Number(digits), type === "g"), type, whole);
  return (value < 0 && /[1-9∞]/.test(text) ? "−" : plus) + text;
}

const wholeColumns = new WeakMap();

/** Whether an array holds counts, as against large measurements whose fractions were lost in single precision. */
export function holdsWholeNumbers(values) {
  if (!wholeColumns.has(values)) wholeColumns.set(values, values.every((x) => Number.isSafeInteger(x) || !Number.isFinite(x)));
  return wholeColumns.get(values);
}

function valueAt({ texts, numbers, columns }, step, spec) {
  const width = numbers?.shape[1] ?? 1;
  const entries = texts
    ? Array.from(numbers.subarray(step * width, (step + 1) * width), (index) => texts[index])
    : columns.map((column) => written(column[step], spec, holdsWholeNumbers(column)));
  return entries.length === 1 ? entries[0] : `(${entries.join(", ")})`;
}

/** The parts of a caption or a label, each as text, with a step's values in place. The values are at the odd places. */
export const filled = (parts, values, step) => parts.map((part) => (typeof part === "string" ? part : valueAt(values[part[0]], step, part[1])));

/** One of the player's own texts, with its placeholders filled. */
export const said = (text, values) =>
  text.replace(/\{(\w+)\}/g, (_, name) => (typeof values[name] === "number" ? written(values[name]) : values[name]));

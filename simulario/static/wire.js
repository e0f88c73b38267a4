// Reads the arrays that charts/wire.py packs.

const TYPES = { u1: Uint8Array, u2: Uint16Array, f4: Float32Array, f8: Float64Array };

/** @param {string} base64 */
function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** @param {Packed} array @returns {Numbers} */
function unpackArray({ packed, data, offset, shape }) {
  const values = new Float64Array(new TYPES[packed](bytesOf(data).buffer));
  if (offset) for (let i = 0; i < values.length; i++) values[i] += offset;
  return Object.assign(values, { shape });
}

/** @param {unknown} json @returns {unknown} */
function unpacked(json) {
  if (json === null || typeof json !== "object") return json;
  if (Array.isArray(json)) return json.map(unpacked);
  if ("packed" in json) return unpackArray(/** @type {Packed} */ (json));
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, unpacked(value)]));
}

/**
 * The same JSON, with each packed array as a flat Float64Array that has a `shape`.
 * @template T
 * @param {T} json @returns {Unpacked<T>}
 */
export function unpack(json) {
  return /** @type {Unpacked<T>} */ (unpacked(json));
}

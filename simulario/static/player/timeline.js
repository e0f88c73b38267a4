// A scene's frames: the opening one, then one for each beat of each step.

/**
 * How many of the sorted `values` are at most `limit`.
 * @param {ArrayLike<number>} values @param {number} limit
 */
export function countUpTo(values, limit) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Steps count from 0, and the opening frame is step −1. A slot is a beat's position in a step. */
export class Timeline {
  /** @param {Beat[]} beats @param {number} steps */
  constructor(beats, steps) {
    this.beats = beats;
    this.moments = [-1];
    for (let step = 0; step < steps; step++) {
      beats.forEach((beat, slot) => beat.taken[step] && this.moments.push(step * beats.length + slot));
    }
    this.last = this.moments.length - 1;
  }

  /** @param {number} frame */
  stepOf(frame) {
    return Math.floor(this.moments[frame] / this.beats.length);
  }

  /** @param {number} frame */
  slotOf(frame) {
    return this.moments[frame] - this.stepOf(frame) * this.beats.length;
  }

  /**
   * The variant of the beat that a frame shows; null for the opening frame.
   * @param {number} frame
   */
  beatOf(frame) {
    const beat = this.beats[this.slotOf(frame)];
    return frame ? beat.variants[beat.taken[this.stepOf(frame)] - 1] : null;
  }

  /**
   * The first frame at or after a slot of a step; past the last frame if there is none.
   * @param {number} step @param {number} slot
   */
  frameOf(step, slot) {
    return countUpTo(this.moments, step * this.beats.length + slot - 0.5);
  }

  /** @param {number} step */
  endOf(step) {
    return this.frameOf(step + 1, 0) - 1;
  }

  /** @param {number} step @param {number} slot @param {number} variant */
  happens(step, slot, variant) {
    const taken = this.beats[slot].taken[step];
    return step < 0 || (variant ? taken === variant : taken > 0);
  }
}

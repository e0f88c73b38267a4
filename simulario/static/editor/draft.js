// Text that was typed and not yet run is in no link, so the tab keeps it through a reload.

/** @param {string} id @param {string} base the text that the server has @param {string} draft */
export function keepDraft(id, base, draft) {
  try {
    if (draft === base) sessionStorage.removeItem(id);
    else sessionStorage.setItem(id, JSON.stringify({ base, draft }));
  } catch {
    // A browser may refuse storage; the editor works without it.
  }
}

/**
 * The draft that was begun from this very text, if any.
 * @param {string} id @param {string} base @returns {string | null}
 */
export function keptDraft(id, base) {
  try {
    const kept = JSON.parse(sessionStorage.getItem(id) ?? "{}");
    return kept.base === base ? kept.draft : null;
  } catch {
    return null;
  }
}

// The player's keys work wherever the focus is, unless the focused control has its own use for them.

/** @type {Record<string, Action | undefined>} */
const KEYS = { " ": "play", ArrowRight: "forward", ArrowLeft: "back", ArrowUp: "faster", ArrowDown: "slower", Home: "home", End: "end" };
const TAKES_EVERY_KEY = `textarea, select, [contenteditable]:not([contenteditable=false]), dialog,
  input:not([type=range], [type=checkbox], [type=radio], [type=button]),
  [role=textbox], [role=combobox], [role=listbox], [role=menu], [role=dialog], [role=grid]`;
const SLIDER = "input[type=range], [role=slider]";
const PRESSABLE = "button, summary, input:not([type=range]), [role=button], [role=checkbox], [role=switch], [role=radio], [role=tab]";
const CHOSEN = "[role=radio][aria-checked=true], [role=tab][aria-selected=true], input[type=radio]:checked";
const GROUP = "[role=radiogroup], [role=tablist], [role=toolbar]";

/**
 * A button that was clicked keeps the focus by accident, so only one reached with the keyboard keeps its keys.
 * @param {Element} element @param {string} key @param {boolean} byKeyboard
 */
function usesKey(element, key, byKeyboard) {
  if (element.closest(TAKES_EVERY_KEY)) return true;
  if (key === " ") return byKeyboard && element.matches(PRESSABLE) && !element.matches(CHOSEN);
  return element.matches(SLIDER) || (byKeyboard && Boolean(element.closest(GROUP)));
}

/**
 * Calls `act` with the name of each action asked for, until `signal` aborts. The `scrubber` gives way to the player.
 * @param {Act} act @param {HTMLElement} scrubber @param {AbortSignal} signal
 */
export function listenForKeys(act, scrubber, signal) {
  let byKeyboard = document.activeElement?.matches(":focus-visible") ?? false;
  const taken = new Set();
  /** @type {<K extends keyof WindowEventMap>(type: K, listener: (event: WindowEventMap[K]) => void) => void} */
  const on = (type, listener) => window.addEventListener(type, listener, { capture: true, signal });
  /** @param {Event} event */
  const swallow = (event) => {
    event.preventDefault();
    event.stopPropagation();
  };
  on("pointerdown", () => (byKeyboard = false));
  on("keyup", (event) => taken.delete(event.key) && swallow(event));
  on("keydown", (event) => {
    const { key } = event;
    const [target] = event.composedPath();
    if (key === "Tab") byKeyboard = true;
    const action = KEYS[key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey || !scrubber.offsetParent) return;
    if (target instanceof Element && target !== scrubber && usesKey(target, key, byKeyboard)) return;
    taken.add(key);
    swallow(event);
    if (!(event.repeat && key === " ")) act(action);
  });
}

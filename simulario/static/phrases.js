// Streamlit's few words of its own are English, with no option to change them. This writes ours over them.

const TEXTS = [
  '[data-testid="stFileUploaderDropzone"] :is(button, [role="alert"])',
  '[data-testid="stTooltipErrorContent"]',
  '[data-testid="stTopNavSection"]',
  '[data-testid="stDialog"]',
  '[role="listbox"]',
  '[role="tooltip"]',
  'a[href^="#"]',
].join();
const ATTRIBUTES = ["aria-label", "title"];

/** @type {[RegExp, string][]} */
let rules = [];
/** @type {number | null} */
let waiting = null;

/** @param {string} phrase */
const pattern = (phrase) => new RegExp(`^${phrase.replace(/[.*+?^$()|[\]\\]/g, "\\$&").replace("{x}", "(.+)")}$`);

/** @param {string} text */
function translated(text) {
  for (const [from, to] of rules) {
    const found = from.exec(text);
    if (found) return to.replace("{x}", () => found[1]);
  }
  return text;
}

function translatePage() {
  waiting = null;
  for (const element of document.querySelectorAll(TEXTS)) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
      if (node instanceof Text && translated(node.data) !== node.data) node.data = translated(node.data);
    }
  }
  for (const name of ATTRIBUTES) {
    for (const element of document.querySelectorAll(`:is(button, section, nav)[${name}]`)) {
      element.setAttribute(name, translated(element.getAttribute(name) ?? ""));
    }
  }
}

function soon() {
  waiting ??= setTimeout(translatePage, 120);
}

new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });

/**
 * `phrases` pairs each wording to look for with the one to show. `{x}` stands for any text.
 * @param {PageOptions["phrases"]} phrases
 */
export function usePhrases(phrases) {
  rules = phrases.map(([from, to]) => [pattern(from), to]);
  soon();
}

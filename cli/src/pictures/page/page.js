// Steps through recorded runs. Users' text enters the page as text nodes only.

/**
 * @typedef {{ place: string, text: string }} Source
 * @typedef {object} Step One application of a rule.
 * @property {number} depth How many rules are waiting for it.
 * @property {number} rule An index into the page's sources.
 * @property {number | null} subRule The sub-rule that it runs for, as such an index.
 * @property {boolean} forward
 * @property {string} before
 * @property {string | null} after Missing if the run ended inside this rule.
 * @property {[string, string][]} matched
 * @property {[string, string][]} learned
 * @typedef {{ query: string, steps: Step[], halted: boolean, ending: string }} Run
 * @typedef {{ title: string, finding: string, sources: Source[], runs: Run[] }} Page
 */

/** Rows deeper than this are indented no further. */
const DEEPEST_INDENT = 24;

/** @type {Page} */
const page = JSON.parse(part("data").textContent ?? "");
let run = page.runs[0];
/** The current step. The position after the last step is the run's ending. */
let current = 0;
/** @type {Set<number>} */
let opened = new Set();
/** @type {Map<number, HTMLElement>} */
const rows = new Map();

/** @param {string} id */
function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {...(string | Node)} content
 */
function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

/** @param {number} index */
function depth(index) {
  return run.steps[index]?.depth ?? 0;
}

/**
 * The nearest position in one direction that is no deeper than a limit.
 * @param {1 | -1} way
 * @param {number} deepest
 */
function nearest(way, deepest) {
  for (let index = current + way; index >= 0 && index <= run.steps.length; index += way) {
    if (depth(index) <= deepest) return index;
  }
  return current;
}

/** @param {number} index */
function go(index) {
  rows.get(current)?.removeAttribute("aria-selected");
  current = index;
  if (!rows.has(current)) {
    for (let outer = current, level = depth(current); level > 0; outer -= 1) {
      if (depth(outer) < level) {
        opened.add(outer);
        level = depth(outer);
      }
    }
    listSteps();
  }
  rows.get(current)?.setAttribute("aria-selected", "true");
  rows.get(current)?.scrollIntoView({ block: "nearest" });
  const total = run.steps.length;
  part("position").textContent = current < total ? `step ${current + 1} of ${total}` : "the end";
  showDetail();
}

/** @param {number} index */
function fold(index) {
  if (!opened.delete(index)) opened.add(index);
  listSteps();
  go(index);
}

function listSteps() {
  rows.clear();
  const list = document.createDocumentFragment();
  for (let index = 0, deepest = 0; index <= run.steps.length; index += 1) {
    if (depth(index) > deepest) continue;
    deepest = depth(index) + (opened.has(index) ? 1 : 0);
    rows.set(index, list.appendChild(row(index)));
  }
  part("steps").replaceChildren(list);
}

/** @param {number} index */
function row(index) {
  const step = run.steps.at(index);
  const twist = element("span");
  const made = element("div", twist, step?.before ?? run.ending.split("\n")[0]);
  twist.className = "twist";
  if (depth(index + 1) > depth(index)) {
    twist.textContent = opened.has(index) ? "▾" : "▸";
    twist.addEventListener("click", () => fold(index));
    made.setAttribute("aria-expanded", String(opened.has(index)));
  }
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", String(depth(index) + 1));
  made.style.paddingLeft = `${1 + 2 * Math.min(depth(index), DEEPEST_INDENT)}ch`;
  made.classList.toggle("unfinished", step ? step.after === null : !run.halted);
  made.addEventListener("click", () => go(index));
  return made;
}

function showDetail() {
  const detail = part("detail");
  /** @type {(heading: string, text: string) => void} */
  const show = (heading, text) => {
    if (text) detail.append(element("h2", heading), element("pre", text));
  };
  /** @type {(bindings: [string, string][]) => string} */
  const listed = (bindings) => bindings.map(([name, value]) => `${name} -> ${value}`).join("\n");
  detail.replaceChildren();
  const step = run.steps.at(current);
  if (!step) return show(run.halted ? "Halted" : "Did not halt", run.ending);
  const rule = page.sources[step.rule];
  show("Term", step.before);
  show(`Rule at ${rule.place}, run ${step.forward ? "forward" : "backward"}`, rule.text);
  show("Matched", listed(step.matched));
  show("Learned", listed(step.learned));
  show("Becomes", step.after ?? "nothing: the run ends inside this rule");
  if (step.subRule !== null) {
    show(`For the sub-rule at ${page.sources[step.subRule].place}`, page.sources[step.subRule].text);
  }
}

/** @param {number} chosen */
function chooseRun(chosen) {
  run = page.runs[chosen];
  opened = new Set();
  [...part("runs").children].forEach((tab, index) => {
    tab.setAttribute("aria-pressed", String(index === chosen));
  });
  listSteps();
  go(0);
}

/** @type {[button: string, key: string, act: () => void][]} */
const MOVES = [
  ["into", "ArrowRight", () => go(nearest(1, Infinity))],
  ["back", "ArrowLeft", () => go(nearest(-1, Infinity))],
  ["over", "ArrowDown", () => go(nearest(1, depth(current)))],
  ["back-over", "ArrowUp", () => go(nearest(-1, depth(current)))],
  ["out", "Escape", () => go(nearest(-1, depth(current) - 1))],
  ["fold", " ", () => fold(current)],
  ["first", "Home", () => go(0)],
  ["last", "End", () => go(run.steps.length)],
];

for (const [button, , act] of MOVES) part(button).addEventListener("click", act);
document.addEventListener("keydown", (event) => {
  const move = MOVES.find(([, key]) => key === event.key);
  if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move[2]();
});

document.title = part("title").textContent = page.title;
part("finding").textContent = page.finding;
if (page.runs.length > 1) {
  page.runs.forEach(({ query }, index) => {
    part("runs").appendChild(element("button", query)).addEventListener("click", () => chooseRun(index));
  });
}
chooseRun(0);

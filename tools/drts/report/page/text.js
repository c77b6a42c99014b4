// Numbers as text, and elements. Names reach the page only as text nodes, never as markup.

const byId = id => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const button = (label, title, onclick) => element('button', {title, onclick}, label);

// Sets the letters between stars in italics, for the page's own sentences about *a* and *b*.
const withSymbols = text =>
  element('span', {}, ...text.split('*').map((part, i) => i % 2 ? element('i', {}, part) : part));

// Calls keys[name]() for a key that is pressed in `node`.
function onKeys(node, keys) {
  node.addEventListener('keydown', event => {
    if (Object.hasOwn(keys, event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
      keys[event.key]();
      event.preventDefault();
    }
  });
}

// Shows {title, lines, isBad} in `box`, or hides the box if there is nothing. A line may be false.
function showFacts(box, facts) {
  box.hidden = !facts;
  if (facts) {
    box.replaceChildren(element('div', {className: facts.isBad ? 'bad' : ''}, facts.title),
                        ...facts.lines.filter(Boolean).map(line => element('div', {}, line)));
  }
}

// `textColumns` are set to the left.
function fillTable(table, heading, rows, textColumns) {
  const line = (tag, cells) => element('tr', {}, ...cells.map(
      (cell, i) => element(tag, {className: textColumns.includes(i) ? 'text' : ''}, cell)));
  table.replaceChildren(line('th', heading), ...rows.map(row => line('td', row)));
}

const COUNT_FORMAT = new Intl.NumberFormat('en-US', {maximumFractionDigits: 0});
const LIST_FORMAT = new Intl.ListFormat('en-GB');
const count = number => COUNT_FORMAT.format(number);
const countOf = (number, word) => `${count(number)} ${word}${number === 1 ? '' : 's'}`;
const rounded = (number, digits = 3) => String(Number(number.toPrecision(digits)));

function percent(part, whole) {
  const share = whole > 0 ? 100 * part / whole : 0;
  return share > 0 && share < 0.005 ? '<0.01%' : `${share.toFixed(2)}%`;
}

const TIME_UNITS = [[1e9, ' s'], [1e6, ' ms'], [1e3, ' µs'], [1, ' ns']];
const TICK_UNITS = [[1e12, 'T'], [1e9, 'G'], [1e6, 'M'], [1e3, 'k'], [1, '']];
const unitFor = (value, units) => units.find(([size]) => value >= size) ?? units.at(-1);

function duration(ns) {
  const [size, name] = unitFor(ns, TIME_UNITS);
  return rounded(ns / size, 4) + name;
}

// Rounded as drts analyze does it: up to a microsecond, so that a bound remains one.
function durationUp(ns) {
  const shown = ns < 1e4 ? ns : Math.ceil(ns / 1e3) * 1e3;
  const [size, name] = unitFor(shown, TIME_UNITS);
  return shown / size + name;
}

// ORIGIN is the time in the run from which the page's times count.
const {origin: ORIGIN, isFirmware: IS_FIRMWARE} = JSON.parse(byId('facts').textContent);

// As drts dump and the runtime's messages give it, so that it can be found there.
const instant = ns => `${(Math.floor((ORIGIN + ns) / 1e3) / 1e3).toFixed(3)} ms`;

const baseName = path => path.slice(path.lastIndexOf('/') + 1);
const placeOf = site => site.file ? `${baseName(site.file)}:${site.line}` : 'an unknown place';

// SIGHUP, SIGINT and SIGTERM are how a user ends a run.
const endsBadly = end =>
  Boolean(end) && end.status !== 0 && !(end.ending === 'signal' && [1, 2, 15].includes(end.status));

function endingText({ending, status}) {
  return {exit: `exit status ${status}`, signal: `killed by signal ${status}`}[ending] ?? ending;
}

// As in drts/format/trace.h.
const DEADLINE_PRIORITY = 100;

const FIRST_IRQ = 16;

function handlerText({exception, priority}) {
  const source = exception >= FIRST_IRQ ? `IRQ ${exception - FIRST_IRQ}` : 'exception';
  return `${source}, priority ${priority}`;
}

function priorityOf(task) {
  if (IS_FIRMWARE) {
    return task.handler ? handlerText(task.handler) : 'thread mode';
  }
  if (task.priority === DEADLINE_PRIORITY) {
    return 'deadline';
  }
  if (task.priority) {
    return `priority ${task.priority}`;
  }
  return task.declaresPeriod ? 'rate monotonic' : 'ordinary';
}

// Unpacks the run. report/packing.h has the layout.

const Reason = {BUDGET: 0, QUANTUM: 1, DISPLACED: 2, YIELD: 3, SLEEP: 4, BLOCK: 5, EXIT: 6,
                TRACE_END: 7, MUTEX: 8};
const isPreemption = reason => reason <= Reason.DISPLACED;
const Problem = {MISS: 0, REAL_MISS: 1, OVERRUN: 2, BLOCKING: 3, STARVATION: 4};

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const sumOf = (items, measure) => items.reduce((sum, item) => sum + measure(item), 0);

// How many of the ascending values are at most `value`.
function countUpTo(values, value) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= value) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// One longer than `values`: entry i is the sum of those before i.
function runningSums(values) {
  const sums = new Float64Array(values.length + 1);
  for (let i = 0; i < values.length; i++) {
    sums[i + 1] = sums[i] + values[i];
  }
  return sums;
}

// Sorts the indices below `length` into `groups` ascending lists. groupOf gives -1 to leave one
// out.
function groupIndices(length, groups, groupOf) {
  const sizes = new Uint32Array(groups);
  const found = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    const group = found[i] = groupOf(i);
    if (group >= 0) {
      sizes[group]++;
    }
  }
  const lists = Array.from(sizes, size => new Uint32Array(size));
  for (let i = length - 1; i >= 0; i--) {
    const group = found[i];
    if (group >= 0) {
      lists[group][--sizes[group]] = i;
    }
  }
  return lists;
}

function indicesThat(length, has) {
  const indices = [];
  for (let i = 0; i < length; i++) {
    if (has(i)) {
      indices.push(i);
    }
  }
  return Uint32Array.from(indices);
}

function pick(values, indices) {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) {
    picked[i] = values[indices[i]];
  }
  return picked;
}

// The span that contains `time`, or else one that is within `slack` of it, or else -1.
function nearestSpan(start, stop, time, slack) {
  const next = countUpTo(start, time);
  const after = next > 0 ? time - stop[next - 1] : Infinity;
  const before = next < start.length ? start[next] - time : Infinity;
  if (Math.min(after, before) > slack) {
    return -1;
  }
  return after <= before ? next - 1 : next;
}

// Stretches of time in ascending order, none of which overlap.
class Spans {
  constructor(start, stop) {
    this.start = start;
    this.stop = stop;
    this.before = new Float64Array(start.length + 1);
    for (let i = 0; i < start.length; i++) {
      this.before[i + 1] = this.before[i] + stop[i] - start[i];
    }
  }

  // How much of the time up to `time` they cover.
  covered(time) {
    const begun = countUpTo(this.start, time);
    return begun && this.before[begun] - Math.max(this.stop[begun - 1] - time, 0);
  }

  timeWhenCovered(amount) {
    const i = countUpTo(this.before, amount) - 1;
    return this.start[i] + amount - this.before[i];
  }

  near(time, slack) {
    return nearestSpan(this.start, this.stop, time, slack);
  }
}

class NumberReader {
  constructor(base64) {
    if (Uint8Array.fromBase64) {
      this.bytes = Uint8Array.fromBase64(base64);
    } else {
      const text = atob(base64);
      this.bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) {
        this.bytes[i] = text.charCodeAt(i);
      }
    }
    this.position = 0;
  }

  // Reads LEB128 by multiplying, since JavaScript's shifts truncate to 32 bits.
  number() {
    let value = 0;
    for (let scale = 1;; scale *= 128) {
      const byte = this.bytes[this.position++];
      value += (byte & 127) * scale;
      if (!(byte & 128)) {
        return value;
      }
    }
  }

  // A list, as an array for each of its fields.
  columns(...fields) {
    const length = this.number();
    const columns = fields.map(() => new Float64Array(length));
    for (let row = 0; row < length; row++) {
      for (let field = 0; field < columns.length; field++) {
        columns[field][row] = this.number();
      }
    }
    return {length, ...Object.fromEntries(fields.map((field, i) => [field, columns[i]]))};
  }
}

const instantsFrom = gaps => runningSums(gaps).subarray(1);

function readSlices(reader, {tasks, cpus}) {
  const slices = reader.columns(
      'task', 'cpu', 'reason', 'start', 'stop', 'ticks', 'site', 'late', 'waited', 'isInStory');
  const now = cpus.map(() => 0);
  for (let i = 0; i < slices.length; i++) {
    const task = tasks[slices.task[i]];
    task.busy += slices.stop[i];
    task.preemptions += isPreemption(slices.reason[i]) ? 1 : 0;
    slices.start[i] += now[slices.cpu[i]];
    now[slices.cpu[i]] = slices.stop[i] += slices.start[i];
  }
  return slices;
}

function readTask(reader, task) {
  const jobs = task.jobs = reader.columns('release', 'response', 'deadline');
  jobs.release = instantsFrom(jobs.release);
  jobs.end = new Float64Array(jobs.length);
  task.deadline = Infinity;  // The shortest.
  task.worstJob = 0;
  for (let i = 0; i < jobs.length; i++) {
    const relative = jobs.deadline[i] ? jobs.deadline[i] - 1 : Infinity;
    jobs.deadline[i] = jobs.release[i] + relative;
    jobs.end[i] = jobs.release[i] + jobs.response[i];
    task.deadline = Math.min(task.deadline, relative);
    task.worstJob = jobs.response[i] > jobs.response[task.worstJob] ? i : task.worstJob;
  }
  task.markers = reader.columns('time', 'phase');
  task.markers.time = instantsFrom(task.markers.time);
}

function phaseAt(task, time) {
  const passed = countUpTo(task.markers.time, time);
  return passed && task.markers.phase[passed - 1];
}

function readRun() {
  const run = JSON.parse(byId('facts').textContent);
  const reader = new NumberReader(byId('numbers').textContent);
  byId('numbers').remove();
  run.tasks.forEach((task, index) =>
    Object.assign(task, {index, busy: 0, preemptions: 0, misses: 0}));

  run.cpus = run.cpus.map(number => ({number: String(number), name: `CPU ${number}`}));
  run.slices = readSlices(reader, run);
  run.waits = reader.columns('time', 'task', 'lock', 'site', 'holder');
  run.waits.time = instantsFrom(run.waits.time);
  const incidents = run.incidents =
      reader.columns('time', 'task', 'problem', 'late', 'since', 'running', 'call', 'isInStory');
  incidents.time = instantsFrom(incidents.time);
  run.problems = groupIndices(incidents.length, Object.keys(Problem).length,
                              i => incidents.problem[i]);
  run.problems[Problem.MISS].forEach(i => run.tasks[incidents.task[i]].misses++);
  run.tasks.forEach(task => readTask(reader, task));
  run.departures.forEach(({task}) => run.tasks[task].departs = true);
  for (const curve of run.curves) {
    curve.points = reader.columns('phase', 'ticks', 'real', 'model');
  }

  // A phase has one colour, in the trace and in the profile.
  const names = [...run.phases, ...run.curves.flatMap(curve => curve.phases.map(p => p.name))];
  run.phaseNumbers = new Map([...new Set(names)].map((name, number) => [name, number]));
  return run;
}

// The tasks with departures or misses, and then the busiest, in order of priority.
function chiefTasks(tasks, most) {
  const matters = task => task.departs ? 2 : Number(task.misses > 0);
  return [...tasks]
      .sort((a, b) => matters(b) - matters(a) || b.busy - a.busy)
      .slice(0, most)
      .sort((a, b) => b.rank - a.rank || a.index - b.index);
}

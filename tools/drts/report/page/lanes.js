// The run, sorted into its CPUs and into the lanes of the timeline.

const MOST_LANES = 32;

const spansOf = ({start, stop}, indices) => new Spans(pick(start, indices), pick(stop, indices));

// The gaps between a CPU's slices, by their cause.
function idleSpans({slices, holds, cpus, duration: end}, cpu) {
  const lists = {free: [[], []], afterBudget: [[], []], held: [[], []]};
  const add = (kind, from, to) => {
    if (from < to) {
      lists[kind][0].push(from);
      lists[kind][1].push(to);
    }
  };
  const own = holds.filter(hold => hold.cpu === cpu);
  const {start, stop} = cpu.running;
  for (let i = 0; i <= start.length; i++) {
    let from = i > 0 ? stop[i - 1] : 0;
    const to = i < start.length ? start[i] : end;
    if (from === to) {
      continue;
    }
    // With several CPUs, a slice lasts until the event that ends it.
    const isSpent = cpus.length === 1 && isPreemption(slices.reason[cpu.slices[i - 1]]);
    const kind = isSpent ? 'afterBudget' : 'free';
    for (const hold of own) {
      if (hold.start < to && hold.end > from) {
        add(kind, from, hold.start);
        add('held', Math.max(from, hold.start), Math.min(hold.end, to));
        from = hold.end;
      }
    }
    add(kind, from, to);
  }
  return Object.fromEntries(
      Object.entries(lists).map(([kind, list]) => [kind, new Spans(...list)]));
}

// A task's `cpu` is the one that it ran on most. It `moves` if it ran much on others too.
function findHome({slices, cpus}, task) {
  const times = cpus.map(() => 0);
  task.slices.forEach(i => times[slices.cpu[i]] += slices.stop[i] - slices.start[i]);
  const most = Math.max(...times);
  task.cpu = cpus[times.indexOf(most)];
  task.moves = most < 0.9 * task.busy && task.jobs.length > 0;
}

// Gives each task and each CPU its slices, and lists those that end in a preemption or at a lock.
function sortSlices(run) {
  const {slices, tasks, cpus} = run;
  for (const [owners, field] of [[tasks, slices.task], [cpus, slices.cpu]]) {
    groupIndices(slices.length, owners.length, i => field[i]).forEach((indices, i) =>
      Object.assign(owners[i], {slices: indices, running: spansOf(slices, indices)}));
  }
  tasks.forEach(task => cpus.length > 1 ? findHome(run, task) : task.cpu = cpus[0]);
  run.preempted = indicesThat(slices.length, i => isPreemption(slices.reason[i]));
  run.lockedOut = indicesThat(slices.length, i => waitsForLock(run, i));
  run.holds = run.departures.filter(({start, end}) => start < end);
  for (const hold of run.holds) {
    hold.cpu = cpuAt(run, tasks[hold.task], hold.start);
    // A hold ends within the slice of the task that it waited for. As drts explore does, count that
    // slice as a preemption, and end the hold where it begins.
    const awaited = hold.cpu.running.start[hold.cpu.running.near(hold.end, 0)];
    hold.end =
        hold.kind === 'hold' && cpus.length === 1 && awaited > hold.start ? awaited : hold.end;
  }
  cpus.forEach(cpu => cpu.idle = idleSpans(run, cpu));
}

// A job that begins late is pending only from the end of the one before.
function pendingSpans(jobs) {
  const start = jobs.release.slice();
  for (let i = 1; i < jobs.length; i++) {
    start[i] = Math.max(start[i], jobs.end[i - 1]);
  }
  return new Spans(start, jobs.end);
}

// From each of the slices to its task's next.
function spansAfter({slices, duration: end}, task, indices) {
  return new Spans(
      pick(slices.stop, indices),
      Float64Array.from(indices, i => task.running.start[countUpTo(task.slices, i)] ?? end));
}

// A lane for each task. If there are too many, the rest of each CPU share one, which has no `task`.
function taskLanes(run) {
  const {tasks, slices, incidents, cpus} = run;
  const chief = chiefTasks(tasks, tasks.length > MOST_LANES ? MOST_LANES - 1 : MOST_LANES);
  const lanes = chief.map(task => task.lane = {task, cpu: task.cpu, name: task.name});
  for (const cpu of chief.length < tasks.length ? cpus : []) {
    const shared = cpu.slices.filter(i => !tasks[slices.task[i]].lane);
    const sharers = new Set(shared.map(i => slices.task[i]));
    tasks.filter(task => !task.lane && task.cpu === cpu).forEach(task => sharers.add(task.index));
    if (sharers.size > 0) {
      lanes.push(cpu.sharedLane = {cpu, slices: shared, name: countOf(sharers.size, 'other task')});
    }
  }
  lanes.forEach((lane, index) => lane.index = index);

  const laneOfSlice = i => (tasks[slices.task[i]].lane ?? cpus[slices.cpu[i]].sharedLane).index;
  const laneOfTask = task => (task.lane ?? task.cpu.sharedLane).index;
  const byLane = indices => groupIndices(indices.length, lanes.length, i => laneOfSlice(indices[i]))
      .map(group => group.map(i => indices[i]));
  const preempted = byLane(run.preempted);
  const waited = byLane(run.lockedOut);
  // Two groups for each lane: its misses in virtual time, and its other incidents.
  const noted = groupIndices(
      incidents.length, 2 * lanes.length,
      i => 2 * laneOfTask(tasks[incidents.task[i]]) +
          (incidents.problem[i] === Problem.MISS ? 0 : 1));
  const marks = (indices, times) => ({indices, times: pick(times, indices)});
  return lanes.map((lane, i) => Object.assign(lane, {
    slices: lane.task?.slices ?? lane.slices,
    running: lane.task?.running ?? spansOf(slices, lane.slices),
    preemptions: marks(preempted[i], slices.stop),
    misses: marks(noted[2 * i], incidents.time),
    warnings: marks(noted[2 * i + 1], incidents.time),
  }, lane.task && {
    pending: pendingSpans(lane.task.jobs),
    waits: {indices: waited[i], spans: spansAfter(run, lane.task, waited[i])},
    departures: run.departures.filter(({task}) => task === lane.task.index),
  }));
}

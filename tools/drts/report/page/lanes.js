// The run, sorted into the lanes of the timeline.

const MOST_LANES = 32;

// A job that begins late is pending only from the end of the one before.
function pendingSpans(jobs) {
  const start = jobs.release.slice();
  for (let i = 1; i < jobs.length; i++) {
    start[i] = Math.max(start[i], jobs.end[i - 1]);
  }
  return new Spans(start, jobs.end);
}

// A lane for each task. If there are too many, the rest share the last one, which has no `task`.
function taskLanes({tasks, slices, incidents}) {
  const chief = chiefTasks(tasks, tasks.length > MOST_LANES ? MOST_LANES - 1 : MOST_LANES);
  const lanes = chief.map(task => ({task, name: task.name, pending: pendingSpans(task.jobs)}));
  if (chief.length < tasks.length) {
    lanes.push({name: countOf(tasks.length - chief.length, 'other task')});
  }
  const laneOf = new Int32Array(tasks.length).fill(chief.length);
  chief.forEach((task, lane) => laneOf[task.index] = lane);

  const ran = groupIndices(slices.length, lanes.length, i => laneOf[slices.task[i]]);
  const preempted = groupIndices(slices.length, lanes.length,
                                 i => isPreemption(slices.reason[i]) ? laneOf[slices.task[i]] : -1);
  // Two groups for each lane: its misses in virtual time, and its other incidents.
  const noted = groupIndices(incidents.length, 2 * lanes.length,
      i => 2 * laneOf[incidents.task[i]] + (incidents.problem[i] === Problem.MISS ? 0 : 1));
  const events = (indices, times) => ({indices, times: pick(times, indices)});
  return lanes.map((lane, i) => ({
    ...lane,
    slices: ran[i],
    running: new Spans(pick(slices.start, ran[i]), pick(slices.stop, ran[i])),
    preemptions: events(preempted[i], slices.stop),
    misses: events(noted[2 * i], incidents.time),
    warnings: events(noted[2 * i + 1], incidents.time),
  }));
}

// The idle time with nothing to do, and that after a spent budget.
function idleSpans({slices}) {
  const {start, stop, reason} = slices;
  const [free, afterBudget] = groupIndices(slices.length - 1, 2,
      i => start[i + 1] > stop[i] ? Number(isPreemption(reason[i])) : -1)
      .map(indices => new Spans(pick(stop, indices), pick(start.subarray(1), indices)));
  return {free, afterBudget};
}

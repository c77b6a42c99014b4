// Where the time of one job went: who held it up, and for how long.

const MOST_CAUSES = 6;

// Amounts of time, each with a text.
class Tally extends Map {
  add(key, time) {
    if (time > 0) {
      this.set(key, (this.get(key) ?? 0) + time);
    }
  }

  largestFirst() {
    return [...this].sort((a, b) => b[1] - a[1]);
  }
}

const overlap = (from, to, start, stop) => Math.max(Math.min(to, stop) - Math.max(from, start), 0);

// The CPU that the task is on at `time`, or was last on.
function cpuAt({slices, cpus}, task, time) {
  return cpus[slices.cpu[task.slices[countUpTo(task.running.start, time) - 1]]] ?? task.cpu;
}

// Adds to `tally`, by name, how long each task ran on the CPU between `from` and `to`.
function tallyRunners({slices, tasks}, cpu, from, to, tally) {
  const {start, stop} = cpu.running;
  for (let i = countUpTo(stop, from); i < start.length && start[i] < to; i++) {
    tally.add(tasks[slices.task[cpu.slices[i]]].name, overlap(from, to, start[i], stop[i]));
  }
  return tally;
}

// "medium runs for 4 ms and low for 1 ms"
function runnersText(tally) {
  const runners = tally.largestFirst();
  const parts = runners.slice(0, MOST_CAUSES)
      .map(([name, time], i) => `${name} ${i === 0 ? 'runs ' : ''}for ${duration(time)}`);
  if (runners.length > MOST_CAUSES) {
    parts.push(countOf(runners.length - MOST_CAUSES, 'other'));
  }
  return LIST_FORMAT.format(parts);
}

// The wait for a lock that ends the slice, as an index into run.waits; or -1.
function lockWaitAt(run, slice) {
  const {task, stop, reason} = run.slices;
  if (reason[slice] >= Reason.BLOCK) {
    for (let i = countUpTo(run.waits.time, stop[slice]) - 1; run.waits.time[i] === stop[slice];
         i--) {
      if (run.waits.task[i] === task[slice]) {
        return i;
      }
    }
  }
  return -1;
}

const waitsForLock = (run, slice) =>
  run.slices.reason[slice] === Reason.MUTEX || lockWaitAt(run, slice) >= 0;

const holderAt = (run, slice) => run.tasks[run.waits.holder[lockWaitAt(run, slice)] - 1];

// The CPUs whose work keeps the slice's task from going on.
function cpusInTheWay(run, slice) {
  const {cpu, stop, reason} = run.slices;
  const holder = holderAt(run, slice);
  if (holder) {
    return [cpuAt(run, holder, stop[slice])];
  }
  return isPreemption(reason[slice]) ? [run.cpus[cpu[slice]]] : run.cpus;
}

// "for mutex 'state' at log.c:7, which logger holds", or only "at log.c:7".
function awaitedText(run, slice) {
  const {reason, site} = run.slices;
  const wait = lockWaitAt(run, slice);
  const kind = reason[slice] === Reason.MUTEX ? 'mutex' : wait >= 0 ? 'lock' : '';
  const name = run.locks[run.waits.lock[wait]];
  const holder = holderAt(run, slice);
  return (kind && (name ? `for ${kind} '${name}' ` : `for a ${kind} `)) +
      `at ${placeOf(run.sites[run.waits.site[wait] ?? site[slice]])}` +
      (holder ? `, which ${holder.name} holds` : '');
}

// Splits the time from `from` to `to`, in which the task had work to do. The parts add up.
class JobAccount {
  constructor(run, task, from, to) {
    Object.assign(this, {run, task, from, own: 0, backlog: 0, held: 0});
    this.others = new Tally();
    this.idle = new Tally();
    this.waits = new Map();  // By text: {time, runners}.

    const {start, stop} = task.running;
    const earlierEnd = task.jobs.end[countUpTo(task.jobs.end, to - 1) - 1] ?? 0;
    for (let i = countUpTo(stop, from), now = from; now < to; now = stop[i++]) {
      this.addGap(task.slices[i - 1], task.slices[i], now, Math.min(start[i] ?? to, to));
      if (i === start.length) {
        break;
      }
      const earlier = overlap(from, earlierEnd, start[i], stop[i]);
      this.backlog += earlier;
      this.own += overlap(from, to, start[i], stop[i]) - earlier;
    }
  }

  // The task does not run. `before` and `after` are its slices on either side, if it has them.
  addGap(before, after, from, to) {
    const {run, task} = this;
    if (from >= to) {
      return;
    }
    const hold =
        run.holds.find(each => each.task === task.index && overlap(from, to, each.start, each.end));
    if (hold) {
      this.held += overlap(from, to, hold.start, hold.end);
      this.addGap(before, after, from, hold.start);
      this.addGap(before, after, hold.end, to);
      return;
    }
    const {reason, start, stop, waited, cpu: cpus} = run.slices;
    const cpu = run.cpus[cpus[after ?? before] ?? 0];
    // A wait that began before the job is the one that its release ended.
    const waits = reason[before] > Reason.YIELD && stop[before] >= this.from;
    const ready = !waits ? from : clamp(start[after] - waited[after] || to, from, to);
    if (ready > from) {
      const text =
          `${reason[before] === Reason.SLEEP ? 'sleeping' : 'waiting'} ${awaitedText(run, before)}`;
      const wait = this.waits.get(text) ?? {time: 0, runners: new Tally()};
      wait.time += ready - from;
      if (reason[before] !== Reason.SLEEP) {
        cpusInTheWay(run, before)
            .forEach(each => tallyRunners(run, each, from, ready, wait.runners));
      }
      this.waits.set(text, wait);
    }
    tallyRunners(run, cpu, ready, to, this.others);
    for (const [kind, spans] of Object.entries(cpu.idle)) {
      this.idle.add(kind, spans.covered(to) - spans.covered(ready));
    }
  }

  // One for each part, the longest delay first.
  lines() {
    const idleTexts = {held: 'idle while a departure holds another task', free: 'idle',
                       afterBudget: 'idle after spent budgets'};
    const causes = [
      ...[...this.others].map(([name, time]) => [time, `held up by ${name}`]),
      ...[...this.waits].map(([text, {time, runners}]) =>
        [time, text + (runners.size > 0 ? `, while ${runnersText(runners)}` : '')]),
      ...[...this.idle].map(([kind, time]) => [time, idleTexts[kind]]),
      [this.held, 'held up by a departure'],
      [this.backlog, 'held up by its own earlier jobs'],
    ].filter(([time]) => time > 0).sort((a, b) => b[0] - a[0]);
    const rest = causes.splice(MOST_CAUSES);
    if (rest.length > 0) {
      causes.push([sumOf(rest, ([time]) => time), `for ${countOf(rest.length, 'other cause')}`]);
    }
    return [[this.own, 'running'], ...causes].map(([time, text]) => `${duration(time)} ${text}`);
  }
}

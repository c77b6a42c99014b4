// What there is to say about each thing in the timeline, and the series that a reader steps
// through.
//
// An event is {from, to, title, lines}, with the `task` or the idle `cpu` whose lane it is in.
// A series is {name, times, at(i)}: its events, and an ascending time for each.

const ENDINGS = ['Preempted, its budget spent,', 'Preempted, its turn over,',
                 'Displaced by its own call', 'Yields', 'Sleeps', 'Waits', 'Ends', '', 'Waits'];
const FIRMWARE_ENDINGS = {[Reason.BUDGET]: 'Interrupted', [Reason.DISPLACED]: 'Raises an exception',
                          [Reason.SLEEP]: 'Waits for an interrupt', [Reason.BLOCK]: 'Reset'};
const IDLE_CAUSES = {free: IS_FIRMWARE ? 'The core waits for an interrupt' : 'No task is ready',
                     afterBudget: 'A task has spent its budget'};

const MOST_STUCK = 20;

const sourceOf = site => site.source && element('code', {}, site.source);

class Events {
  constructor(run) {
    this.run = run;
  }

  // The departure that stopped the slice, if one did.
  holdAt(i) {
    const {task, stop, reason} = this.run.slices;
    return isPreemption(reason[i]) &&
        this.run.holds.find(hold => hold.task === task[i] && hold.start === stop[i]);
  }

  ending(i) {
    const {reason, task, site} = this.run.slices;
    if (reason[i] === Reason.TRACE_END) {
      return 'The trace ends here';
    }
    if (reason[i] === Reason.SLEEP && this.run.tasks[task[i]].handler) {
      return 'Returns';
    }
    const deed = this.holdAt(i) ? 'Held up by a departure' :
                                  (IS_FIRMWARE ? FIRMWARE_ENDINGS : ENDINGS)[reason[i]];
    return site[i] || isPreemption(reason[i]) ? `${deed} ${awaitedText(this.run, i)}` : deed;
  }

  // `time` chooses among the slice's phases and jobs.
  slice(i, time = this.run.slices.start[i]) {
    const {run} = this;
    const {start, stop, ticks, site, late, cpu} = run.slices;
    const task = run.tasks[run.slices.task[i]];
    const inside = clamp(time, start[i], Math.max(stop[i] - 1, start[i]));
    const phase = run.phases[phaseAt(task, inside)];
    const job = countUpTo(task.jobs.end, inside);
    const where = run.cpus.length > 1 ? ` on ${run.cpus[cpu[i]].name}` : '';
    return {task, cpu: run.cpus[cpu[i]], from: start[i], to: stop[i],
            title: task.name + (phase ? `, in phase ${phase}` : ''), lines: [
      `Runs for ${duration(stop[i] - start[i])} from ${instant(start[i])}${where}: ` +
          countOf(ticks[i], 'tick'),
      late[i] > 0 && `Began ${duration(late[i])} late in real time`,
      this.ending(i),
      sourceOf(run.sites[site[i]]),
      task.jobs.release[job] <= inside && this.jobLine(task.jobs, job),
    ]};
  }

  jobLine({release, response, deadline}, i) {
    return `Job ${count(i + 1)}, released at ${instant(release[i])}: response ` +
        duration(response[i]) +
        (isFinite(deadline[i]) ? `, deadline ${duration(deadline[i] - release[i])}` : '');
  }

  job(task, i) {
    const {release, end, deadline} = task.jobs;
    const late = end[i] - deadline[i];
    return {task, from: release[i], to: end[i], isBad: late > 0,
            title: task.name + (late > 0 ? ` misses its deadline by ${duration(late)}` : ''),
            lines: [this.jobLine(task.jobs, i),
                    ...new JobAccount(this.run, task, release[i], end[i]).lines()]};
  }

  verb(i) {
    const reason = this.run.slices.reason[i];
    if (this.holdAt(i)) {
      return 'is held up by a departure';
    }
    if (!isPreemption(reason)) {
      return 'waits';
    }
    if (!IS_FIRMWARE) {
      return 'is preempted';
    }
    return reason === Reason.DISPLACED ? 'raises an exception' : 'is interrupted';
  }

  // The time after a slice in which its task is preempted or waits, and who runs instead.
  gap(i) {
    const {run} = this;
    const task = run.tasks[run.slices.task[i]];
    const cpu = run.cpus[run.slices.cpu[i]];
    const site = run.sites[run.slices.site[i]];
    const from = run.slices.stop[i];
    const hold = this.holdAt(i);
    let next = countUpTo(task.slices, i);
    // In firmware, a task that is held has an empty slice after each handler that runs meanwhile.
    while (hold && task.running.stop[next] <= hold.end &&
           run.slices.ticks[task.slices[next]] === 0) {
      next++;
    }
    const resumed = task.running.start[next];
    const to = resumed ?? run.duration;
    const runners = new Tally();
    (hold ? run.cpus : cpusInTheWay(run, i))
        .forEach(each => tallyRunners(run, each, from, to, runners));
    const title = `At ${instant(from)}, ${task.name} ${this.verb(i)} ${awaitedText(run, i)}`;
    return {task, cpu, from, to, title, lines: [
      sourceOf(site),
      resumed === undefined ? 'It does not run again' : `It goes on ${duration(to - from)} later`,
      runners.size > 0 && `Meanwhile ${runnersText(runners)}`,
      site.file && element('span', {className: 'hint'}, site.file),
    ]};
  }

  incident(i) {
    const {run} = this;
    const [time, late, since, problem] =
        ['time', 'late', 'since', 'problem'].map(field => run.incidents[field][i]);
    const task = run.tasks[run.incidents.task[i]];
    const event = (from, title, ...lines) =>
      ({task, from: Math.max(from, 0), to: time, title, lines, isBad: true});
    if (problem === Problem.MISS) {
      const ends = time < run.duration || task.jobs.end.at(-1) === time;
      return event(time - since, `${task.name} misses its deadline by ${duration(late)}`,
          `Released at ${instant(time - since)}, due at ${instant(time - late)}, ` +
              (ends ? `ends at ${instant(time)}` : 'and still at work when the trace ends'),
          ...new JobAccount(run, task, time - since, time).lines());
    }
    if (problem === Problem.REAL_MISS) {
      return event(
          time - since, `${task.name} misses its deadline by ${duration(late)} in real time`,
          `In virtual time it is released at ${instant(time - since)}, ` +
              `and ends at ${instant(time)}`);
    }
    if (problem === Problem.OVERRUN) {
      return event(time, `Overrun in ${task.name} at ${instant(time)}`,
                   `Real time is ${duration(late)} past virtual time`,
                   'The machine is busy, or slower than the model says');
    }
    if (problem === Problem.BLOCKING) {
      const call = run.calls[run.incidents.call[i]] || 'a library call';
      return event(time - late, `A release of ${task.name} is ${duration(late)} late`,
                   `${run.tasks[run.incidents.running[i]].name} cannot be preempted in ${call}`);
    }
    return event(
        time, `${task.name} starves at ${instant(time)}`, 'It gets ten empty budgets in a row');
  }

  departure({task: index, kind, start, end, percent: speed}) {
    const {run} = this;
    const task = run.tasks[index];
    const last = task.slices[countUpTo(task.running.stop, start) - 1];
    const site =
        kind !== 'late' && run.slices.stop[last] === start && run.sites[run.slices.site[last]];
    const length = duration(end - start);
    const deed = {hold: `is held up for ${length}`, late: `wakes ${length} late`,
                  suspend: `gives way for ${length}, against the priorities,`,
                  speed: `runs at ${speed}% of its speed`}[kind];
    return {task, from: start, to: end,
            title: `Departure: ${task.name} ${deed}${site ? ` at ${placeOf(site)}` : ''}`,
            lines: [`From ${instant(start)} ${kind === 'speed' ? 'on' : `to ${instant(end)}`}`,
                    site && sourceOf(site)]};
  }

  idling(cpu, kind, i) {
    const [from, to] = [cpu.idle[kind].start[i], cpu.idle[kind].stop[i]];
    const held =
        this.run.holds.find(hold => hold.cpu === cpu && overlap(from, to, hold.start, hold.end));
    const subject = this.run.cpus.length > 1 ? `${cpu.name} is idle` : 'Idle';
    return {cpu, from, to, title: `${subject} for ${duration(to - from)} from ${instant(from)}`,
            lines: [IDLE_CAUSES[kind] ??
                    `${this.run.tasks[held.task].name} is ready, and a departure holds it up`]};
  }

  end() {
    const {run} = this;
    const last = run.slices.stop.lastIndexOf(run.duration);
    const slice = this.slice(last >= 0 ? last : run.slices.length - 1);
    const title = `At ${instant(run.duration)} the run ends in ${slice.task.name}: ` +
        endingText(run.end);
    const isStuck = i => run.slices.reason[i] === Reason.BLOCK || waitsForLock(run, i);
    const stuck = run.end.ending !== 'deadlock' ? [] : run.tasks
        .filter(task => task.slices.length > 0 && isStuck(task.slices.at(-1)))
        .slice(0, MOST_STUCK)
        .map(task => `${task.name} waits ${awaitedText(run, task.slices.at(-1))}`);
    return {...slice, title, isBad: true, lines: [slice.lines[0], ...stuck]};
  }

  // `indices` are of slices.
  gaps(name, indices) {
    const {stop} = this.run.slices;
    if (this.run.cpus.length > 1) {
      indices = indices.slice().sort((a, b) => stop[a] - stop[b] || a - b);
    }
    return {name, times: pick(stop, indices), at: i => this.gap(indices[i]),
            indexOf: slice => indices.indexOf(slice)};
  }

  jobsOf(task) {
    return {name: `Jobs of ${task.name}`, times: task.jobs.end, at: i => this.job(task, i)};
  }

  slicesOf(lane) {
    return {name: `Slices of ${lane.name}`, times: lane.running.start,
            at: (i, time) => this.slice(lane.slices[i], time)};
  }

  idlingOf(cpu, kind) {
    const names = {
      free: 'Idle time',
      afterBudget: 'Idle after a budget',
      held: 'Idle in a departure'
    };
    return {name: names[kind] + (this.run.cpus.length > 1 ? ` on ${cpu.name}` : ''),
            times: cpu.idle[kind].start, at: i => this.idling(cpu, kind, i)};
  }

  incidents(problem) {
    const names =
        ['Deadline misses', 'Misses in real time', 'Overruns', 'Late releases', 'Starvation'];
    const indices = this.run.problems[problem];
    return {name: names[problem], times: pick(this.run.incidents.time, indices),
            at: i => this.incident(indices[i])};
  }

  departures() {
    const {departures} = this.run;
    return {name: 'Departures', times: departures.map(({start}) => start),
            at: i => this.departure(departures[i])};
  }

  // The departures, the preemptions and the miss that drts explore names, and a bad end. `fatal` is
  // the one to open at.
  failure() {
    const {run} = this;
    const [preemptions, [miss]] = [run.slices, run.incidents].map(({length, isInStory}) =>
      [...indicesThat(run.story ? length : 0, i => isInStory[i])]);
    const byTime = (a, b) => a.time - b.time;
    const causes = run.departures.map(each => ({time: each.start, at: () => this.departure(each)}));
    const named =
        preemptions.map(i => ({time: run.slices.stop[i], at: () => this.gap(i)})).sort(byTime);
    if (miss !== undefined) {
      named.push({time: run.incidents.time[miss], at: () => this.incident(miss)});
    }
    const ends = endsBadly(run.end) ? [{time: run.duration, at: () => this.end()}] : [];
    const fatal = named.at(-1) ?? ends[0] ?? causes.at(-1);
    const steps = run.story || ends.length > 0 ? [...causes, ...named, ...ends].sort(byTime) : [];
    return {name: 'The failure', times: steps.map(({time}) => time), at: i => steps[i].at(),
            fatal: steps.indexOf(fatal)};
  }
}

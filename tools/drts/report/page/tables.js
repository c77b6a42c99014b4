// The totals, and the tables of tasks, of source lines and of the model's optimism.

const MOST_TASK_ROWS = 500;
const MOST_SITE_ROWS = 100;

function fillHeader(run) {
  document.title = `${run.trace} – drts report`;
  byId('name').textContent = run.trace;
  const {end} = run;
  const fact = (text, isBad) => element('span', {className: isBad ? 'bad' : ''}, text);
  const facts = [
    end && fact(`schedule ${end.hash}`),
    fact(`seed ${run.seed}`),
    fact(run.realClock ? 'real clock' : 'virtual clock'),
    (ORIGIN || run.endsEarly) && fact(`only from ${instant(0)} to ${instant(run.duration)}`),
    end && fact(endingText(end), endsBadly(end)),
    !end && !run.endsEarly && fact('the trace was cut short', true),
    end && !end.repeatable && fact('not repeatable', true),
  ].filter(Boolean);
  byId('run').append(...facts.flatMap(each => [' · ', each]).slice(1));
}

// The share that determinism costs, and its parts. Most of it shows only beside real times.
function lossTotal({busy, switching, budgetIdle, realWork}, share) {
  const known = `${share(switching)} in *b*, ${share(budgetIdle)} idle after spent budgets`;
  if (IS_FIRMWARE) {
    return ['Unknown', 'for firmware'];
  }
  if (realWork === undefined) {
    return ['Unknown', `without --profile. At least ${share(switching + budgetIdle)}: ${known}`];
  }
  const surplus = busy - switching - realWork;
  const need =
      `The ticks need ${duration(realWork)}, and are charged ${duration(busy - switching)}`;
  return [share(Math.max(surplus, 0) + switching + budgetIdle),
          surplus >= 0 ? `${share(surplus)} as *a* is below the real rates, ${known}. ${need}.` :
                         `${known}. ${need}: the model is too optimistic.`];
}

// The model explains a miss that is one in virtual time too. The machine caused the others.
function realMissTotal({problems, incidents: {task, time}}) {
  const jobOf = i => `${task[i]} ${time[i]}`;
  const virtual = new Set(Array.from(problems[Problem.MISS], jobOf));
  const real = problems[Problem.REAL_MISS];
  const both = real.filter(i => virtual.has(jobOf(i))).length;
  return ['Missed in real time', count(real.length),
          both > 0 ? `${count(both)} of them in virtual time too` : 'on this machine',
          real.length > 0 ? 'bad' : 'good'];
}

function fillTotals(run) {
  const incidents = problem => run.problems[problem].length;
  const preemptions = sumOf(run.tasks, task => task.preemptions);
  const jobs = sumOf(run.tasks, task => task.jobs.length);
  const misses = incidents(Problem.MISS);
  const hasDeadlines = misses > 0 || run.tasks.some(task => isFinite(task.deadline));
  const {cpus} = run;
  const share = time => percent(time, run.duration);
  const busyOf = cpu =>
      `${cpu.name}:\u00a0${percent(cpu.running.covered(run.duration), run.duration)}`;
  const totals = [
    ['Virtual time', duration(run.duration), countOf(run.tasks.length, 'task')],
    ['Switches', count(run.slices.length - 1), countOf(preemptions, 'preemption')],
    [cpus.length > 1 ? 'CPUs busy, in all' : 'CPU busy', share(run.busy),
     cpus.length > 1 ? cpus.map(busyOf).join(', ') : 'of virtual time'],
    ['Deadline misses',
     ...hasDeadlines ? [count(misses), `in ${countOf(jobs, 'job')}`, misses > 0 ? 'bad' : 'good'] :
                       ['–', 'no job has a deadline']],
  ];
  if (run.realClock) {
    totals.push(...hasDeadlines ? [realMissTotal(run)] : [],
                ['Overruns', count(incidents(Problem.OVERRUN)),
                 `times that real time fell ${duration(run.tolerance)} behind`]);
  }
  totals.push(['Lost to determinism', ...lossTotal(run, share)]);
  byId('totals').append(...totals.map(([name, value, detail, className = '']) =>
    element('div', {className: detail.length > 40 ? 'wide' : ''}, element('dt', {}, name),
            element('dd', {className}, value), element('dd', {}, withSymbols(detail)))));
}

function fillTasks(run, {stepper, jobsOf}) {
  const time = ns => ns > 0 && isFinite(ns) ? durationUp(ns) : '–';
  const looks = {'schedulable': 'good', 'may miss': 'bad', 'missed': 'bad'};
  const rows = chiefTasks(run.tasks, MOST_TASK_ROWS).map(task => {
    const {jobs, worstJob, verdict} = task;
    const visit = () => stepper.visit(jobsOf(task), worstJob);
    return [
      task.name,
      element('span', {className: looks[verdict] ?? ''}, verdict ?? '–'),
      priorityOf(task) + (run.cpus.length > 1 ? `, ${task.moves ? 'moves' : task.cpu.name}` : ''),
      (task.hasJitter ? 'about ' : '') + time(task.judgedPeriod ?? task.period),
      percent(task.busy, run.duration),
      count(jobs.length),
      count(task.preemptions),
      element('span', {className: task.misses > 0 ? 'bad' : ''}, count(task.misses)),
      jobs.length > 0 ? button(time(jobs.response[worstJob]), 'Show this job', visit) : '–',
      verdict && !task.bound ? 'none' : time(task.bound),
      time(task.deadline),
    ];
  });
  fillTable(byId('tasks'), ['Task', 'Verdict', 'Priority', 'Period', 'CPU', 'Jobs', 'Preemptions',
                            'Misses', 'Worst response', 'Bound', 'Deadline'], rows, [0, 1, 2]);
  if (rows.length < run.tasks.length) {
    byId('tasks').createCaption().textContent =
        `The busiest ${count(rows.length)} of ${count(run.tasks.length)}`;
  }
  byId('remarks').append(...run.faults.map(text => element('li', {className: 'bad'}, text)),
                         ...run.notes.map(text => element('li', {}, text)));
}

function fillSites({sites, slices, tasks}, {stepper, events}) {
  const groups = groupIndices(slices.length, sites.length,
                              i => isPreemption(slices.reason[i]) ? slices.site[i] : -1)
      .filter(group => group.length > 0)
      .sort((a, b) => b.length - a.length);
  byId('sites-section').hidden = groups.length === 0;
  const shown = ` These are ${MOST_SITE_ROWS} of ${count(groups.length)}.`;
  byId('sites-note').textContent = 'Click a line to step through its preemptions.' +
      (groups.length > MOST_SITE_ROWS ? shown : '');
  const rows = groups.slice(0, MOST_SITE_ROWS).map(group => {
    const site = sites[slices.site[group[0]]];
    const victims = new Set();
    group.forEach(i => victims.add(tasks[slices.task[i]].name));
    let series;
    const visit = () => stepper.visit(series ??= events.gaps(`At ${placeOf(site)}`, group), 0);
    const names = [...victims].slice(0, 3).join(', ') + (victims.size > 3 ? ', …' : '');
    return [count(group.length), button(placeOf(site), site.file, visit), names,
            element('code', {}, site.source ?? '')];
  });
  fillTable(byId('sites'), ['Preemptions', 'Line', 'Tasks', 'Source'], rows, [1, 2, 3]);
}

function fillOptimism({optimism, curves, curveSource, tolerance}, chart) {
  byId('optimism-section').hidden = curveSource === 'none';
  byId('optimism-note').textContent = optimism.length === 0 ?
      'Nowhere: no part of a slice took longer than the model allows.' :
      'Parts of a slice that took longer than the model allows, by the line that was slowest. ' +
          `An excess over the tolerance of ${duration(tolerance)} makes an overrun.`;
  const rows = optimism.map(({task, phase, site, times, excess, from, length, ticks, a}) => {
    const curve = curves.find(each => each.task === task);
    const visit = () => chart.visit(curve, from, from + length);
    return [
      element('span', {className: excess > tolerance ? 'bad' : ''}, duration(excess)),
      curve ? button(placeOf(site), 'Show the worst stretch', visit) : placeOf(site),
      task + (phase ? `, in ${phase}` : ''),
      count(times), duration(length), rounded(ticks / length), rounded(a, 4),
      element('code', {}, site.source ?? ''),
    ];
  });
  if (rows.length > 0) {
    const heading = ['Worst excess', 'Line', 'Task', 'Stretches', 'The worst took', 'Its rate',
                     'Model\'s *a*', 'Source'];
    fillTable(byId('optimism'), heading.map(withSymbols), rows, [1, 2, 7]);
  }
}

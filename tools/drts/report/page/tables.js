// The totals, and the tables of tasks and of source lines.

const MOST_TASK_ROWS = 500;
const MOST_SITE_ROWS = 100;

function fillHeader(run) {
  document.title = `${run.trace} – drts report`;
  byId('name').textContent = run.trace;
  const {end} = run;
  const endings = {exit: `exit status ${end?.status}`, signal: `killed by signal ${end?.status}`};
  const fact = (text, isBad) => element('span', {className: isBad ? 'bad' : ''}, text);
  const facts = [
    end && fact(`schedule ${end.hash}`),
    fact(`seed ${run.seed}`),
    fact(run.realClock ? 'real clock' : 'virtual clock'),
    (ORIGIN || run.endsEarly) && fact(`only from ${instant(0)} to ${instant(run.duration)}`),
    end && fact(endings[end.ending] ?? end.ending, end.ending !== 'exit' || end.status !== 0),
    !end && !run.endsEarly && fact('the trace was cut short', true),
    end && !end.repeatable && fact('not repeatable', true),
  ].filter(Boolean);
  byId('run').append(...facts.flatMap(each => [' · ', each]).slice(1));
}

function fillTotals(run) {
  const incidents = problem => run.problems[problem].length;
  const preemptions = run.tasks.reduce((sum, task) => sum + task.preemptions, 0);
  const jobs = run.tasks.reduce((sum, task) => sum + task.jobs.length, 0);
  const share = time => percent(time, run.duration);
  const totals = [
    ['Virtual time', duration(run.duration), countOf(run.tasks.length, 'task')],
    ['Switches', count(run.slices.length - 1), countOf(preemptions, 'preemption')],
    ['CPU busy', share(run.busy), 'of virtual time'],
    ['Lost to determinism', share(run.switching + run.budgetIdle),
     `b ${share(run.switching)}, idling ${share(run.budgetIdle)}`],
    ['Deadline misses', count(incidents(Problem.MISS)), `in ${countOf(jobs, 'job')}`,
     incidents(Problem.MISS) > 0 ? 'bad' : 'good'],
  ];
  if (run.realClock) {
    totals.push(['Overruns', count(incidents(Problem.OVERRUN)),
                 `${count(incidents(Problem.REAL_MISS))} missed in real time`]);
  }
  byId('totals').append(...totals.map(([name, value, detail, className = '']) =>
    element('div', {}, element('dt', {}, name), element('dd', {className}, value),
            element('dd', {}, detail))));
}

function fillTasks(run, timeline) {
  const time = ns => ns > 0 && isFinite(ns) ? duration(ns) : '–';
  const looks = {'schedulable': 'good', 'may miss': 'bad', 'missed': 'bad'};
  const rows = chiefTasks(run.tasks, MOST_TASK_ROWS).map(task => {
    const {jobs, worstJob, verdict} = task;
    const visit = () => timeline.visit(jobs.release[worstJob], jobs.end[worstJob]);
    return [
      task.name,
      element('span', {className: looks[verdict] ?? ''}, verdict ?? '–'),
      priorityOf(task),
      time(task.period),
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
}

function fillSites({sites, slices, tasks}, timeline) {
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
    let clicks = 0;
    const visit = () => {
      const i = group[clicks++ % group.length];
      timeline.visit(slices.start[i], slices.stop[i + 1]);
    };
    const names = [...victims].slice(0, 3).join(', ') + (victims.size > 3 ? ', …' : '');
    return [count(group.length), button(placeOf(site), site.file, visit), names,
            element('code', {}, site.source ?? '')];
  });
  fillTable(byId('sites'), ['Preemptions', 'Line', 'Tasks', 'Source'], rows, [1, 2, 3]);
}

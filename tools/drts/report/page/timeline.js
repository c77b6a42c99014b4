// The timeline, and the strip above it that shows the whole run.

const LABEL_WIDTH = 140;
const IDLE_HEIGHT = 22;
const AXIS_HEIGHT = 22;

const ENDINGS = ['Preempted, its budget spent,', 'Preempted, its turn over,',
                 'Displaced by its own call', 'Yields', 'Sleeps', 'Waits', 'Ends',
                 'Waits for a mutex'];
const INCIDENTS = [
  late => `Deadline missed by ${duration(late)}`,
  late => `Deadline missed by ${duration(late)} in real time`,
  late => `Overrun: real time was ${duration(late)} past virtual time`,
  late => `A library charge made this release ${duration(late)} late`,
  () => 'Starvation: ten empty budgets in a row',
];

class Timeline {
  constructor(run) {
    this.run = run;
    this.lanes = taskLanes(run);
    this.idle = idleSpans(run);
    this.laneHeight = this.lanes.length > 12 ? 34 : 44;
    this.idleTop = this.lanes.length * this.laneHeight;
    this.missTimes = pick(run.incidents.time, run.problems[Problem.MISS]);

    const frame = {left: LABEL_WIDTH, extent: run.duration};
    this.overview = new Plot(byId('overview'), {...frame, height: 36}, () => this.drawOverview());
    this.plot = new Plot(byId('timeline'),
        {...frame, height: this.idleTop + IDLE_HEIGHT + AXIS_HEIGHT}, () => this.draw());
    this.plot.onHover((time, y) => this.describe(time, y));
    this.overview.onDrag((x, _, first) => this.plot.show(
        this.overview.time(Math.min(x, first)), this.overview.time(Math.max(x, first))));

    const buttons = byId('timeline-buttons');
    if (this.missTimes.length > 0) {
      buttons.append(button('Next miss', 'Go to the next deadline miss', () => this.nextMiss()));
    }
    buttons.append(...this.plot.allowZoom());
    this.fillLegend();
    this.chooseFirstView();
  }

  // As many slices as can be told apart, around the first miss if there is one.
  chooseFirstView() {
    const {start, stop, length} = this.run.slices;
    const shown = Math.min(length, 12 + 4 * this.lanes.length);
    const centre = this.missTimes.length > 0 ? countUpTo(start, this.missTimes[0]) : 0;
    const first = clamp(centre - (shown >> 1), 0, length - shown);
    this.plot.from = start[first];
    this.plot.to = Math.max(stop[first + shown - 1], start[first] + 1);
  }

  fillLegend() {
    const {phases, problems} = this.run;
    const keys = [
      ['■', phaseColour(0), phases.length > 1 ? 'runs, in no phase' : 'runs'],
      ...phases.slice(1, 2 * PHASE_COLOURS + 1).map((name, i) => ['■', phaseColour(i + 1), name]),
      ['■', 'pending', 'job pending'],
      ['↑', 'text', 'release'],
      ['▼', 'preempt', 'preemption'],
      ['■', 'preempt', 'idle after a spent budget'],
      ['✕', 'miss', 'deadline miss'],
    ];
    if (problems[Problem.MISS].length < this.run.incidents.length) {
      keys.push(['◆', 'late', 'overrun, miss in real time, blocking or starvation']);
    }
    byId('timeline-legend').replaceChildren(...keys.map(
        ([symbol, colour, label]) => element('li', {}, legendKey(symbol, colour), label)));
  }

  // Brings a stretch of the run into view, with some room on either side.
  visit(from, to) {
    const room = (to - from) / 4;
    this.plot.show(from - room, to + room);
    this.plot.canvas.scrollIntoView({block: 'nearest'});
  }

  nextMiss() {
    this.miss = ((this.miss ?? -1) + 1) % this.missTimes.length;
    const {incidents, problems, tasks} = this.run;
    const index = problems[Problem.MISS][this.miss];
    const time = incidents.time[index];
    const {deadline} = tasks[incidents.task[index]];
    this.visit(time - incidents.late[index] - (isFinite(deadline) ? deadline : 0), time);
  }

  drawOverview() {
    const {overview, plot, idle} = this;
    const height = overview.height - 6;
    overview.text('Whole run', 0, height / 2);
    overview.use('page').fillRect(overview.left, 0, overview.width, height);
    const idleUpTo = time => idle.free.covered(time) + idle.afterBudget.covered(time);
    const context = overview.use('phase-0', 0.45);
    for (let x = overview.left; x < overview.right; x++) {
      const unused = idleUpTo(overview.time(x + 1)) - idleUpTo(overview.time(x));
      const bar = height * (1 - unused / overview.perPixel);
      context.fillRect(x, height - bar, 1, bar);
    }
    overview.use('miss');
    overview.eachInView(this.missTimes, 1, (_, x) => context.fillRect(x - 1, 0, 2, 8));
    const x = overview.x(plot.from);
    const box = [x, 0.5, Math.max(overview.x(plot.to) - x, 2), height - 1];
    overview.use('text', 0.1).fillRect(...box);
    overview.use('text').strokeRect(...box);
  }

  draw() {
    const {plot, idleTop} = this;
    plot.timeAxis(0, idleTop + IDLE_HEIGHT, ORIGIN);
    this.lanes.forEach((lane, i) => {
      const top = i * this.laneHeight;
      plot.use('grid').fillRect(0, top, plot.right, 1);
      this.drawLabel(lane, top + this.laneHeight / 2);
      plot.clipped(top, top + this.laneHeight, () => this.drawLane(lane, top));
    });
    plot.use('grid').fillRect(0, idleTop, plot.right, 1);
    plot.text('idle', 0, idleTop + IDLE_HEIGHT / 2, {font: '12px'});
    this.drawSpans(this.idle.free, 'idle', idleTop + 6, IDLE_HEIGHT - 12);
    this.drawSpans(this.idle.afterBudget, 'preempt', idleTop + 6, IDLE_HEIGHT - 12);
    this.overview.paint();
  }

  drawLabel({name, task}, middle) {
    const room = LABEL_WIDTH - 10;
    this.plot.text(name, 0, middle - (task ? 6 : 0), {colour: 'text', font: '600 12px', room});
    if (task) {
      const facts = [task.period && `every ${duration(task.period)}`,
                     (task.priority || !task.declaresPeriod) && priorityOf(task)];
      this.plot.text(facts.filter(Boolean).join(', '), 0, middle + 8, {room});
    }
  }

  // Where spans are too many to tell apart, each pixel's bar shows the share that they cover.
  // `colour` may be a function of the time. Returns whether they were drawn one by one.
  drawSpans(spans, colour, top, height) {
    const {plot} = this;
    const colourAt = typeof colour === 'function' ? colour : () => colour;
    const first = countUpTo(spans.stop, plot.from);
    const end = countUpTo(spans.start, plot.to);
    if (end - first <= plot.width / 3) {
      for (let i = first; i < end; i++) {
        plot.use(colourAt(spans.start[i]));
        plot.bar(spans.start[i], spans.stop[i], top, height);
      }
      return true;
    }
    for (let x = plot.left; x < plot.right; x++) {
      const before = spans.covered(plot.time(x));
      const within = spans.covered(plot.time(x + 1)) - before;
      if (within > 0) {
        const bar = 2 + (height - 2) * within / plot.perPixel;
        const middle = spans.timeWhenCovered(before + within / 2);
        plot.use(colourAt(middle)).fillRect(x, top + height - bar, 1, bar);
      }
    }
    return false;
  }

  drawLane(lane, laneTop) {
    const {task} = lane;
    const top = laneTop + 16;
    const height = this.laneHeight - 21;
    if (task) {
      this.drawSpans(lane.pending, 'pending', top, height);
    }
    const colourAt = time => phaseColour(task ? phaseAt(task, time) : 0);
    if (this.drawSpans(lane.running, colourAt, top, height) && task) {
      this.drawPhases(lane, top, height);
    }
    if (task) {
      this.drawReleases(task.jobs, top, height);
    }
    this.drawPreemptions(lane, top);
    this.drawIncidents(lane, top, height);
  }

  // Paints over each slice from its markers on.
  drawPhases({task: {markers}, running}, top, height) {
    const {plot} = this;
    const paintFrom = marker => {
      const time = markers.time[marker];
      const slice = running.near(time, 0);
      if (slice >= 0 && running.stop[slice] >= plot.from) {
        plot.use(phaseColour(markers.phase[marker]));
        plot.bar(time, running.stop[slice], top, height);
      }
    };
    let last = countUpTo(markers.time, plot.from) - 1;
    if (last >= 0) {
      paintFrom(last);
    }
    // Of the markers in one pixel, the last decides what follows it.
    plot.eachInView(markers.time, 1, marker => {
      last = countUpTo(markers.time, markers.time[marker] + plot.perPixel) - 1;
      paintFrom(marker);
      paintFrom(last);
    });
  }

  drawReleases(jobs, top, height) {
    const {plot} = this;
    if (plot.countInView(jobs.release) > plot.width / 8) {
      return;
    }
    plot.use('text', 0.8);
    plot.eachInView(jobs.release, 1, (_, exact) => {
      const x = Math.floor(exact) + 0.5;
      plot.line([[x, top + height], [x, top - 5]]);
      plot.line([[x - 2.5, top - 2], [x, top - 5], [x + 2.5, top - 2]]);
    });
  }

  // Each has its source line beside it, if there is room before the next.
  drawPreemptions({preemptions: {indices, times}}, top) {
    const {plot, run} = this;
    if (plot.countInView(times) > plot.width / 8) {
      plot.use('preempt');
      plot.eachInView(times, 1, (_, x) => plot.context.fillRect(Math.floor(x), top - 5, 2, 2));
      return;
    }
    plot.eachInView(times, 2, (i, x) => {
      const context = plot.use('preempt');
      context.beginPath();
      [[x - 4, top - 8], [x + 4, top - 8], [x, top - 1]].forEach(point => context.lineTo(...point));
      context.fill();
      const site = run.sites[run.slices.site[indices[i]]];
      const room = Math.min(plot.x(times[i + 1] ?? Infinity), plot.right) - x - 12;
      if (site.file && room > 44) {
        plot.text(baseName(site.file), x + 6, top - 7, {font: '10px', room, tail: `:${site.line}`});
      }
    });
  }

  drawIncidents({misses, warnings}, top, height) {
    const {plot, run} = this;
    const mark = (symbol, colour, x) =>
      plot.text(symbol, x, top - 7, {colour, align: 'center', font: '700 12px'});
    plot.eachInView(warnings.times, 6, (_, x) => mark('◆', 'late', x));

    // A line runs under each late job from its deadline, even if its end is out of view.
    const underline = i => {
      const deadline = misses.times[i] - run.incidents.late[misses.indices[i]];
      if (deadline <= plot.to) {
        plot.use('miss');
        plot.bar(deadline, misses.times[i], top + height + 1, 3);
      }
    };
    plot.eachInView(misses.times, 6, (i, x) => {
      underline(i);
      mark('✕', 'miss', x);
    });
    const next = countUpTo(misses.times, plot.to);
    if (next < misses.times.length) {
      underline(next);
    }
  }

  describe(time, y) {
    const slack = 4 * this.plot.perPixel;
    if (y >= this.idleTop) {
      return y < this.idleTop + IDLE_HEIGHT ? this.describeIdling(time, slack) : [];
    }
    const lane = this.lanes[Math.max(Math.floor(y / this.laneHeight), 0)];
    const slice = lane.running.near(time, slack);
    const job = lane.task ? lane.pending.near(time, slack) : -1;
    const lines = [
      ...(slice >= 0 ? this.describeSlice(lane.slices[slice]) : []),
      job >= 0 && this.describeJob(lane.task.jobs, job),
      ...[lane.misses, lane.warnings].map(events => this.describeIncident(events, time, slack)),
    ].filter(Boolean);
    const task = slice >= 0 ? this.run.tasks[this.run.slices.task[lane.slices[slice]]] : lane.task;
    const phase = task && this.run.phases[phaseAt(task, time)];
    const title = (task ?? lane).name + (phase ? `, in phase ${phase}` : '');
    return lines.length > 0 ? [title, ...lines] : [];
  }

  describeSlice(i) {
    const {start, stop, ticks, reason, site, late, length} = this.run.slices;
    const place = this.run.sites[site[i]];
    return [
      `Runs for ${duration(stop[i] - start[i])} from ${instant(start[i])}: ` +
          countOf(ticks[i], 'tick'),
      late[i] > 0 && `Began ${duration(late[i])} late in real time`,
      i === length - 1 ? 'The trace ends here' : `${ENDINGS[reason[i]]} at ${placeOf(place)}`,
      place.source && element('code', {}, place.source),
    ];
  }

  describeJob({release, response, deadline}, i) {
    return `Job ${count(i + 1)}, released at ${instant(release[i])}: response ` +
        duration(response[i]) +
        (isFinite(deadline[i]) ? `, deadline ${duration(deadline[i] - release[i])}` : '');
  }

  describeIncident({indices, times}, time, slack) {
    const i = countUpTo(times, time + slack) - 1;
    const {problem, late} = this.run.incidents;
    return times[i] >= time - slack &&
        element('span', {className: 'bad'}, INCIDENTS[problem[indices[i]]](late[indices[i]]));
  }

  describeIdling(time, slack) {
    for (const [spans, near, why] of [[this.idle.afterBudget, slack, 'A task has spent its budget'],
                                      [this.idle.free, 0, 'No task can run']]) {
      const i = spans.near(time, near);
      if (i >= 0) {
        const length = duration(spans.stop[i] - spans.start[i]);
        return [`Idle for ${length} from ${instant(spans.start[i])}`, why];
      }
    }
    return [];
  }
}

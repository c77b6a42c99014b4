// The timeline, and the strip above it that shows the whole run.

const LABEL_WIDTH = 140;
const IDLE_HEIGHT = 22;
const MARKS_HEIGHT = 16;  // Above the bars of a lane.
const IDLE_COLOURS = {free: 'idle', afterBudget: 'preempt', held: 'departure'};

class Timeline {
  constructor(run) {
    this.run = run;
    this.events = new Events(run);
    this.lanes = taskLanes(run);
    const frame = {left: LABEL_WIDTH, extent: run.duration};
    this.bottom = this.layOutRows();
    this.overview = new Plot(byId('overview'), {...frame, height: 36}, () => this.drawOverview());
    this.plot = new Plot(
        byId('timeline'), {...frame, height: this.bottom + AXIS_HEIGHT}, () => this.draw());
    this.stepper = new Stepper(this);
    this.offerSeries();

    const {plot, overview} = this;
    plot.onHover((time, y) => {
      const [series, index] = this.find(time, y) ?? [];
      return series?.at(index, time);
    });
    byId('timeline-buttons').append(...plot.allowZoom((x, y) => {
      const [series, index] = this.find(plot.time(x), y) ?? [this.stepper.series, -1];
      this.stepper.choose(series, index, plot.time(x));
    }));
    overview.onDrag((x, _, first) => {
      const width = Math.max(Math.abs(x - first), LEAST_DRAG);
      plot.show(overview.time(Math.min(x, first)), overview.time(Math.min(x, first) + width));
    }, x => plot.pan(overview.time(x) - (plot.from + plot.to) / 2));
    this.fillLegend();
    this.open();
  }

  // The tasks that move between CPUs come first. Then each CPU has the lanes of its own tasks, and
  // one for its idle time. Returns their height.
  layOutRows() {
    const lanesOf = cpu => this.lanes.filter(lane => (lane.task?.moves ? null : lane.cpu) === cpu);
    const groups = [
      lanesOf(null),
      ...this.run.cpus.map(cpu => [...lanesOf(cpu), cpu.idleLane = {cpu, isIdle: true}])
    ];
    groups.filter(group => group.length > 0).slice(1).forEach(([row]) => row.beginsGroup = true);
    this.rows = groups.flat();
    this.rows.slice(1).forEach(
        (row, i) => row.beginsGroup ||= this.rows[i].task?.handler && !row.task?.handler);
    let top = 0;
    for (const row of this.rows) {
      row.top = top;
      top += row.height = row.isIdle ? IDLE_HEIGHT : this.lanes.length > 12 ? 34 : 44;
    }
    return top;
  }

  offerSeries() {
    const {run, events} = this;
    const offer = series => this.stepper.offer(series);
    this.failure = offer(events.failure());
    this.incidents = Object.values(Problem).map(problem => offer(events.incidents(problem)));
    this.departures = offer(events.departures());
    this.preemptions = offer(events.gaps('Preemptions', run.preempted));
    this.lockWaits = offer(events.gaps('Waits for a lock', run.lockedOut));
    this.jobsOf = task => task.jobSeries ??= events.jobsOf(task);
    this.lanes.filter(lane => lane.task).forEach(lane => offer(this.jobsOf(lane.task)));
    this.lanes.forEach(lane => lane.series = offer(events.slicesOf(lane)));
    for (const cpu of run.cpus) {
      cpu.idleLane.series =
          Object.keys(cpu.idle).map(kind => [kind, offer(events.idlingOf(cpu, kind))]);
    }
  }

  // At the failure, the first miss or the first departure; or else on as many slices as can be told
  // apart.
  open() {
    const {plot, stepper, failure} = this;
    const {start, stop, length} = this.run.slices;
    plot.to = Math.max(stop[Math.min(length, 12 + 4 * this.lanes.length) - 1], start[0] + 1);
    const misses = this.incidents[Problem.MISS];
    // A program may well exit with an error because it missed a deadline.
    const prefersMiss =
        misses.times.length > 0 && !this.run.story && this.run.end?.ending === 'exit';
    const first =
        [!prefersMiss && failure, misses, this.departures].find(each => each?.times?.length);
    const [series, index] = first ? [first, first.fatal ?? 0] : [stepper.all[0], -1];
    const event = stepper.choose(series, index);
    if (event) {
      this.frame(event, true);
    }
  }

  fillLegend() {
    const {phases, problems, incidents, cpus, departures} = this.run;
    const hasMisses = problems[Problem.MISS].length > 0;
    const keys = [
      ['■', phaseColour(0), phases.length > 1 ? 'runs, in no phase' : 'runs'],
      ...phases.slice(1, 2 * PHASE_COLOURS + 1).map((name, i) => ['■', phaseColour(i + 1), name]),
      ['■', 'pending', 'job pending'],
      this.lockWaits.times.length > 0 && ['▬', 'lock', 'waits for a lock'],
      ['↑', 'text', 'release'],
      ['▼', 'preempt', 'preemption'],
      ['■', 'idle', 'idle'],
      cpus.some(cpu => cpu.idle.afterBudget.start.length > 0) &&
          ['■', 'preempt', 'idle after a spent budget'],
      departures.length > 0 && ['■', 'departure', 'departure'],
      hasMisses && ['━', 'miss', 'lateness, from the deadline on'],
      hasMisses && ['✕', 'miss', 'end of a late job'],
      problems[Problem.MISS].length < incidents.length &&
          ['◆', 'late', 'overrun, miss in real time, late release or starvation'],
      ['□', 'chosen', 'chosen'],
    ].filter(Boolean);
    byId('timeline-legend').replaceChildren(...keys.map(
        ([symbol, colour, label]) => element('li', {}, legendKey(symbol, colour), label)));
  }

  rowOf({task, cpu = task.cpu}) {
    return task ? task.lane ?? cpu.sharedLane ?? task.cpu.sharedLane : cpu.idleLane;
  }

  mark(event) {
    this.marked = event;
    this.plot.paint();
  }

  // Brings the event into view. The scale stays if it can, so that steps are easy to follow.
  frame({from, to}, rescales = false) {
    const {plot} = this;
    const shown = plot.to - plot.from;
    const length = to - from;
    const keepsScale = length === 0 || (!rescales && length * 1.2 <= shown && shown <= length * 40);
    if (!keepsScale || from < plot.from || to > plot.to) {
      const room = keepsScale ? (shown - length) / 2 : length * 0.75;
      plot.show(from - room, to + room);
    }
  }

  // Scrolls the page until the event's lane is clear of the buttons above and the details below.
  scrollTo(event) {
    const {top, height} = this.rowOf(event);
    const y = this.plot.canvas.getBoundingClientRect().top;
    const room = innerHeight - byId('details').offsetHeight - AXIS_HEIGHT;
    const bar = byId('stepper').offsetHeight;
    // All the lanes, if they fit.
    const [first, last] = this.bottom + this.overview.height + bar <= room ?
        [y - this.overview.height - 8, y + this.bottom] : [y + top, y + top + height];
    scrollBy(0, Math.min(first - bar, Math.max(last - room, 0)));
  }

  // The series and the index of what is drawn at a point, if anything is.
  find(time, y) {
    const row = this.rows.find(({top, height}) => y < top + height);
    const slack = 4 * this.plot.perPixel;
    if (row?.isIdle) {
      // The gaps after a budget are too thin to hit.
      const near = kind => row.cpu.idle[kind].near(time, kind === 'afterBudget' ? slack : 0);
      return row.series.map(([kind, series]) => [series, near(kind)])
          .findLast(([, index]) => index >= 0);
    }
    return row && (this.findMark(row, time, y - row.top) ?? this.findBar(row, time, slack));
  }

  // A miss takes all of its mark, though the task's next job may begin under half of that.
  findMark(lane, time, y) {
    const {incidents, problems} = this.run;
    const near = ({times}) => nearestSpan(times, times, time, 7 * this.plot.perPixel);
    const incident = i =>
        [this.incidents[incidents.problem[i]], countUpTo(problems[incidents.problem[i]], i) - 1];
    const next = lane.misses.indices[countUpTo(lane.misses.times, time)];
    if (y > lane.height - 6 && time >= incidents.time[next] - incidents.late[next]) {
      return incident(next);
    }
    if (near(lane.misses) >= 0) {
      return incident(lane.misses.indices[near(lane.misses)]);
    }
    if (y >= MARKS_HEIGHT) {
      return undefined;
    }
    if (near(lane.warnings) >= 0) {
      return incident(lane.warnings.indices[near(lane.warnings)]);
    }
    const slice = lane.preemptions.indices[near(lane.preemptions)];
    return slice === undefined ? undefined : [this.preemptions, this.preemptions.indexOf(slice)];
  }

  findBar(lane, time, slack) {
    const found = (series, index) => index >= 0 ? [series, index] : undefined;
    const within = reach => {
      const departure =
          lane.departures?.find(({start, end}) => start - reach <= time && time <= end + reach);
      const wait = lane.waits?.indices[lane.waits.spans.near(time, reach)];
      return found(lane.series, lane.running.near(time, reach)) ??
          found(this.departures, this.run.departures.indexOf(departure)) ??
          found(this.lockWaits, wait === undefined ? -1 : this.lockWaits.indexOf(wait));
    };
    return within(0) ?? within(slack) ??
        (lane.task && found(this.jobsOf(lane.task), lane.pending.near(time, slack)));
  }

  drawOverview() {
    const {overview, plot, run: {cpus, departures}} = this;
    const height = overview.height - 6;
    overview.text('Whole run', 0, height / 2);
    overview.use('page').fillRect(overview.left, 0, overview.width, height);
    const busyUpTo = time => sumOf(cpus, cpu => cpu.running.covered(time)) / cpus.length;
    const context = overview.use('phase-0', 0.45);
    for (let x = overview.left; x < overview.right; x++) {
      const bar = height * (busyUpTo(overview.time(x + 1)) - busyUpTo(overview.time(x))) /
          overview.perPixel;
      context.fillRect(x, height - bar, 1, bar);
    }
    overview.use('departure');
    departures.forEach(({start}) => context.fillRect(overview.x(start) - 1, 0, 2, 8));
    overview.use('miss');
    overview.eachInView(
        this.incidents[Problem.MISS].times, 1, (_, x) => context.fillRect(x - 1, 0, 2, 8));
    const x = overview.x(plot.from);
    const box = [x, 0.5, Math.max(overview.x(plot.to) - x, 2), height - 1];
    overview.use('text', 0.1).fillRect(...box);
    overview.use('text').strokeRect(...box);
  }

  draw() {
    const {plot} = this;
    plot.timeAxis(0, this.bottom, ORIGIN);
    if (this.marked) {
      plot.clipped(0, this.bottom + 2, () => this.drawMarked(this.marked));
    }
    this.rows.forEach(row => {
      const {top, height} = row;
      plot.use(row.beginsGroup ? 'faint' : 'grid').fillRect(0, top, plot.right, 1);
      if (row.isIdle) {
        this.drawIdling(row);
      } else {
        this.drawLabel(row, top + height / 2);
        plot.clipped(top, top + height, () => this.drawLane(row));
      }
    });
    this.overview.paint();
  }

  drawMarked(event) {
    const {plot} = this;
    const {top, height} = this.rowOf(event);
    const [left, right] =
        [event.from, event.to].map(time => clamp(plot.x(time), -10, plot.right + 10));
    plot.use('chosen', 0.07).fillRect(left, 0, Math.max(right - left, 1), this.bottom);
    const context = plot.use('chosen');
    context.lineWidth = 2;
    context.setLineDash([]);
    context.strokeRect(Math.round(left) - 7, top + 2, Math.round(right - left) + 14, height - 2);
  }

  drawIdling({cpu, top}) {
    const name = this.run.cpus.length > 1 ? `${cpu.name} idle` : 'CPU idle';
    this.plot.text(name, 0, top + IDLE_HEIGHT / 2, {font: '12px'});
    for (const [kind, spans] of Object.entries(cpu.idle)) {
      this.drawSpans(spans, IDLE_COLOURS[kind], top + 6, IDLE_HEIGHT - 12);
    }
  }

  drawLabel({name, task}, middle) {
    const room = LABEL_WIDTH - 10;
    this.plot.text(name, 0, middle - (task ? 6 : 0), {colour: 'text', font: '600 12px', room});
    if (task) {
      const facts = [task.period && `every ${duration(task.period)}`,
                     (task.priority || !task.declaresPeriod) && priorityOf(task),
                     task.moves && 'moves'];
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

  drawLane(lane) {
    const {task} = lane;
    const top = lane.top + MARKS_HEIGHT;
    const height = lane.height - MARKS_HEIGHT - 5;
    if (task) {
      this.drawSpans(lane.pending, 'pending', top, height);
      this.drawSpans(lane.waits.spans, 'lock', top + height / 3, height / 3);
      this.drawDepartures(lane.departures, top, height);
    }
    const colourAt = time => phaseColour(task ? phaseAt(task, time) : 0);
    if (this.drawSpans(lane.running, colourAt, top, height) && task) {
      this.drawPhases(lane, top, height);
      this.drawCpuNames(lane, top + height / 2);
    }
    if (task) {
      this.drawReleases(task.jobs, top, height);
    }
    this.drawPreemptions(lane, top);
    this.drawIncidents(lane, top, height);
  }

  drawDepartures(departures, top, height) {
    const {plot} = this;
    for (const {start, end, kind, percent: speed} of departures) {
      if (end >= plot.from && start <= plot.to) {
        plot.use('departure');
        plot.bar(start, end, top, height);
        const x = Math.max(plot.x(start), plot.left) + 4;
        if (kind === 'speed') {
          plot.text(`speed ${speed}%`, x, top - 7, {colour: 'departure', font: '10px'});
        } else if (Math.min(plot.x(end), plot.right) - x > 50) {
          plot.text(kind === 'late' ? 'late' : 'held up', x, top + height / 2, {colour: 'card'});
        }
      }
    }
  }

  // On each slice that is wide enough, unless its lane's place says it.
  drawCpuNames({task, running: {start, stop}}, middle) {
    const {plot, run} = this;
    for (let i = countUpTo(stop, plot.from); start[i] < plot.to; i++) {
      const cpu = run.cpus[run.slices.cpu[task.slices[i]]];
      const x = Math.max(plot.x(start[i]), plot.left);
      const room = plot.x(stop[i]) - x;
      if ((task.moves || cpu !== task.cpu) && room > 12) {
        plot.text(room > 40 ? cpu.name : cpu.number, x + 3, middle, {colour: 'card', font: '10px'});
      }
    }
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
}

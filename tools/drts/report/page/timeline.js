// The timeline, and the strip above it that shows the whole run: what is where, and what a click
// chooses. lane_painter.js draws the lanes.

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
    this.painter = new LanePainter(run, this.plot);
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
    fillLegend(run);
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
    const near = ({times}) => nearestSpan(times, times, time, MARK_RADIUS * this.plot.perPixel);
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
    this.rows.forEach(row => this.painter.drawRow(row));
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
}

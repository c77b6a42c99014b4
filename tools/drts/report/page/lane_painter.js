// Draws the lanes of the timeline, and the legend of their marks.

const LABEL_WIDTH = 140;
const IDLE_HEIGHT = 22;
const MARKS_HEIGHT = 16;  // Above the bars of a lane.
const MARK_RADIUS = 7;    // In pixels.
const IDLE_COLOURS = {free: 'idle', afterBudget: 'preempt', held: 'departure'};

function fillLegend({phases, problems, incidents, cpus, departures, lockedOut}) {
  const hasMisses = problems[Problem.MISS].length > 0;
  const keys = [
    ['■', phaseColour(0), phases.length > 1 ? 'runs, in no phase' : 'runs'],
    ...phases.slice(1, 2 * PHASE_COLOURS + 1).map((name, i) => ['■', phaseColour(i + 1), name]),
    ['■', 'pending', 'job pending'],
    lockedOut.length > 0 && ['▬', 'lock', 'waits for a lock'],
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

class LanePainter {
  constructor(run, plot) {
    Object.assign(this, {run, plot});
  }

  drawRow(row) {
    const {plot} = this;
    const {top, height} = row;
    plot.use(row.beginsGroup ? 'faint' : 'grid').fillRect(0, top, plot.right, 1);
    if (row.isIdle) {
      this.drawIdling(row);
    } else {
      this.drawLabel(row, top + height / 2);
      plot.clipped(top, top + height, () => this.drawLane(row));
    }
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
    // A miss in virtual time is mostly one in real time too, and its mark takes the place of that.
    const isUnderMiss = time =>
      nearestSpan(misses.times, misses.times, time, MARK_RADIUS * plot.perPixel) >= 0;
    plot.eachInView(
        warnings.times, 6, (i, x) => isUnderMiss(warnings.times[i]) || mark('◆', 'late', x));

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

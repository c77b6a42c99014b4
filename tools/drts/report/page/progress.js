// Ticks against the time that one task has run, beside what the model promises.

const TICKS_BOTTOM = 230;
const RATE_TOP = 254;
const RATE_BOTTOM = 340;
const KEY_STOPS = 40;

const WCEI_NOTE = 'The dashed line is the WCEI: the ticks that the model promises from the left ' +
    'edge on, at its rate *a*, less its cost of a switch *b*. Where the curve falls below it, ' +
    'the model is too optimistic. Real time is ';
const PROGRESS_NOTES = {
  profile: `${WCEI_NOTE}the median over the runs of the profile. `,
  samples: `${WCEI_NOTE}from the samples of one run, so it includes their cost and the noise. `,
  none: 'This is the model alone, in virtual time. To set real time beside it, give drts report ' +
      `${IS_FIRMWARE ? '' : 'a profile, or on one CPU '}a trace with samples.`,
};

// `ys` at `x`, along the straight lines between the points.
function interpolate(xs, ys, x) {
  const i = clamp(countUpTo(xs, x) - 1, 0, xs.length - 2);
  const share = xs[i + 1] > xs[i] ? (x - xs[i]) / (xs[i + 1] - xs[i]) : 1;
  return ys[i] + (ys[i + 1] - ys[i]) * clamp(share, 0, 1);
}

class ProgressChart {
  constructor(run) {
    this.run = run;
    this.isTimed = run.curveSource !== 'none';
    if (run.curves.length === 0) {
      byId('progress-note').textContent = 'No task executed any ticks.';
      byId('progress').hidden = byId('curve').hidden = true;
      return;
    }
    this.bottom = this.isTimed ? RATE_BOTTOM : TICKS_BOTTOM;
    this.plot = new Plot(byId('progress'), {height: this.bottom + AXIS_HEIGHT, left: 62, extent: 1},
                         () => this.draw());
    this.plot.onHover(time => this.describe(time));
    const stops = () => Array.from({length: KEY_STOPS},
        (_, i) => this.plot.time(this.plot.left + (i + 0.5) * this.plot.width / KEY_STOPS));
    this.plot.allowSteps(stops, time => this.describe(time));
    byId('progress-buttons').append(...this.plot.allowZoom());

    const menu = byId('curve');
    menu.append(...run.curves.map(curve => element('option', {}, curve.task)));
    menu.onchange = () => {
      this.select(run.curves[menu.selectedIndex]);
      this.plot.paint();
    };
    this.select(run.curves[0]);
  }

  select(curve) {
    const {points} = this.curve = curve;
    this.ticks = runningSums(points.ticks);
    this.model = runningSums(points.model);
    this.time = this.isTimed ? runningSums(points.real) : this.model;
    this.stretch = null;
    this.colours = curve.phases.map(({name}) => phaseColour(this.run.phaseNumbers.get(name)));

    // Open on the first few phase changes. In a view of the whole run, those of every job would
    // blur together.
    let end = 0;
    for (let changes = 0; end < Math.min(points.length, 1000) && changes < 16; end++) {
      changes += end > 0 && points.phase[end] !== points.phase[end - 1] ? 1 : 0;
    }
    const extent = Math.max(this.time.at(-1), 1);
    Object.assign(this.plot, {extent, from: 0, to: this.time[end] || extent});
    this.fillNote();
    this.fillPhases();
  }

  // Shows a stretch of real time in a curve. It begins at the left edge, as the WCEI line does.
  visit(curve, from, to) {
    byId('curve').selectedIndex = this.run.curves.indexOf(curve);
    this.select(curve);
    this.stretch = {from, to};
    this.plot.show(from, Math.min(to + (to - from) / 2, this.plot.extent));
    this.plot.canvas.scrollIntoView({block: 'nearest'});
    this.plot.canvas.focus();
  }

  fillNote() {
    const {latency} = this.curve;
    const leftOut = latency > 0 ? `It leaves out the ${duration(latency)} that it took, on ` +
        'average, to give this task the CPU.' : '';
    const note = PROGRESS_NOTES[this.run.curveSource] + leftOut;
    byId('progress-note').replaceChildren(withSymbols(note));
  }

  fillPhases() {
    const {phases} = this.curve;
    const rows = phases.map((phase, i) => {
      const rate = phase.ticks / phase.real;
      const name = phase.name || (phases.length > 1 ? 'no phase' : 'all');
      const row = [element('span', {}, legendKey('■', this.colours[i]), name),
                   percent(phase.ticks, this.ticks.at(-1)), rounded(phase.a, 4), count(phase.b)];
      if (!this.isTimed) {
        return row;
      }
      const ratio = element('span', {className: rate < phase.a ? 'bad' : ''},
                            `${rounded(rate / phase.a)} ×`);
      const hasRate = phase.ticks >= this.run.pollBound && phase.real > 0;
      return [...row, ...(hasRate ? [rounded(rate), ratio] : ['–', '–'])];
    });
    const heading = [
      'Phase', 'Ticks', 'Rate *a* (ticks/ns)', 'Switch *b* (ticks)', 'Mean real rate', 'Over *a*'
    ].map(withSymbols);
    fillTable(byId('phases'), heading.slice(0, rows[0].length), rows.slice(0, 1000), [0]);
  }

  pointAt(time) {
    return clamp(countUpTo(this.time, time) - 1, 0, this.curve.points.length - 1);
  }

  // What the task had executed at `time`, and what the model promises from the left edge to there.
  ticksAt(time) {
    const {from} = this.plot;
    const origin = interpolate(this.time, this.model, from);
    // The promise is a * t - b wherever it starts. At time 0, the first slice has that b already.
    const {a, b} = this.curve.phases[this.curve.points.phase[this.pointAt(from)]];
    const useful = Math.max(time - from - (from > 0 ? b / a : 0), 0);
    return [interpolate(this.time, this.ticks, time),
            interpolate(this.model, this.ticks, origin + useful)];
  }

  // One for each pixel.
  columns() {
    const {plot, curve: {points}} = this;
    return Array.from({length: Math.ceil(plot.width) + 1}, (_, i) => {
      const x = plot.left + i;
      const first = this.pointAt(plot.time(x));
      const last = this.pointAt(plot.time(x + 1));
      const [ticks, promised] = this.ticksAt(plot.time(x));
      const column = {x, ticks, promised, phase: points.phase[first], low: Infinity, high: 0};
      for (let point = first; point <= last; point++) {
        // The rate of a point with few ticks is mostly the error of the clock.
        if (points.ticks[point] >= this.run.pollBound && points.real[point] > 0) {
          const rate = points.ticks[point] / points.real[point];
          column.low = Math.min(column.low, rate);
          column.high = Math.max(column.high, rate);
        }
      }
      column.beyondModel = promised >= this.ticks.at(-1);
      return column;
    });
  }

  draw() {
    const {plot} = this;
    const columns = this.columns();
    if (this.curve.phases.length > 1) {
      for (const {x, phase} of columns) {
        plot.use(this.colours[phase], 0.1).fillRect(x, 0, 1, this.bottom);
      }
    }
    if (this.stretch?.to > plot.from && this.stretch.from < plot.to) {
      plot.use('miss', 0.12);
      plot.bar(this.stretch.from, this.stretch.to, 0, this.bottom);
    }
    plot.timeAxis(0, this.bottom);
    this.drawTicks(columns);
    if (this.isTimed) {
      this.drawRates(columns);
    }
  }

  gridLine(y, label) {
    const {plot} = this;
    plot.use('grid').fillRect(plot.left, Math.round(y), plot.width, 1);
    plot.text(label, plot.left - 6, y, {align: 'right'});
  }

  drawTicks(columns) {
    const {plot} = this;
    const low = columns[0].ticks;
    const span = Math.max(columns.at(-1).ticks - low, columns.at(-1).promised - low, 1);
    const y = ticks => TICKS_BOTTOM - (TICKS_BOTTOM - 8) * (ticks - low) / span;
    for (const [ticks, label] of axisMarks(0, span, 6, TICK_UNITS)) {
      this.gridLine(y(low + ticks), label);
    }
    const axis = this.isTimed ? 'real' : 'virtual';
    plot.text(`ticks since the left edge, against ${axis} time spent running`, plot.left + 6, 18);

    if (this.isTimed) {
      const line = columns.filter((column, i) => i === 0 || !columns[i - 1].beyondModel)
          .map(column => [column.x, y(column.promised)]);
      plot.use('text');
      plot.line(line, 1.25, [5, 4]);
      plot.line([[plot.left + 6, 35], [plot.left + 29, 35]], 1.25, [5, 4]);
      plot.text('WCEI', plot.left + 34, 35, {colour: 'text'});
    }
    for (let first = 0, i = 1; i < columns.length; i++) {
      if (i === columns.length - 1 || columns[i].phase !== columns[first].phase) {
        plot.use(this.colours[columns[first].phase]);
        plot.line(columns.slice(first, i + 1).map(column => [column.x, y(column.ticks)]), 2.25);
        first = i;
      }
    }
  }

  drawRates(columns) {
    const {plot} = this;
    const rateOf = column => this.curve.phases[column.phase].a;
    const low = Math.min(...columns.map(column => Math.min(column.low, rateOf(column)))) / 1.3;
    const high = Math.max(...columns.map(column => Math.max(column.high, rateOf(column)))) * 1.3;
    const y = rate =>
      RATE_BOTTOM - (RATE_BOTTOM - RATE_TOP) * Math.log(rate / low) / Math.log(high / low);
    let above = Infinity;
    for (let power = Math.floor(Math.log10(low)); 10 ** power < high; power++) {
      for (const factor of high / low > 100 ? [1] : [1, 2, 3, 5, 7]) {
        const rate = factor * 10 ** power;
        if (rate >= low && rate <= high && y(rate) < above - 18) {
          this.gridLine(above = y(rate), rounded(rate));
        }
      }
    }
    plot.text('ticks per ns, and the model\'s a', plot.left + 6, RATE_TOP - 8);
    for (const column of columns.filter(each => each.high > 0)) {
      plot.use(this.colours[column.phase], 0.85)
          .fillRect(column.x, y(column.high) - 1, 1, y(column.low) - y(column.high) + 2);
    }
    const context = plot.use('text');
    for (const column of columns.filter(each => each.x % 9 < 5)) {
      context.fillRect(column.x, y(rateOf(column)) - 0.6, 1, 1.25);
    }
  }

  describe(time) {
    const {points, phases, task} = this.curve;
    const point = this.pointAt(time);
    const phase = phases[points.phase[point]];
    const [ticks, promised] = this.ticksAt(time);
    const [origin] = this.ticksAt(this.plot.from);
    return {title: task + (phase.name ? `, in phase ${phase.name}` : ''), lines: [
      `${countOf(Math.round(ticks - origin), 'tick')} in the ${duration(time - this.plot.from)} ` +
          'since the left edge',
      this.isTimed && `The model promises ${count(promised - origin)}`,
      points.real[point] > 0 && `${rounded(points.ticks[point] / points.real[point])} ticks/ns ` +
          `over ${countOf(points.ticks[point], 'tick')} here`,
      `The model has a = ${phase.a} ticks/ns and b = ${countOf(phase.b, 'tick')}`,
    ]};
  }
}

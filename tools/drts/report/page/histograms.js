// A histogram of response times for each task.

const BINS = 72;
const HISTOGRAM_TOP = 16;
const HISTOGRAM_BOTTOM = 72;

class Histogram {
  constructor(task) {
    const {jobs} = this.task = task;
    const worst = jobs.response[task.worstJob];
    // A limit far past the worst response would squeeze the bars, so it is only named.
    const limits = [['bound', task.bound, 'faint'], ['deadline', task.deadline, 'miss']]
        .filter(([, time]) => isFinite(time));
    this.limits = limits.filter(([, time]) => time <= 4 * worst);
    const far = limits.filter(limit => !this.limits.includes(limit));
    const extent = Math.max(worst, ...this.limits.map(([, time]) => time), BINS) * 1.04;

    this.binWidth = extent / BINS;
    this.counts = new Float64Array(BINS);
    this.misses = new Float64Array(BINS);
    let sum = 0;
    for (let i = 0; i < jobs.length; i++) {
      const bin = Math.floor(jobs.response[i] / this.binWidth);
      this.counts[bin]++;
      this.misses[bin] += jobs.end[i] > jobs.deadline[i] ? 1 : 0;
      sum += jobs.response[i];
    }

    const canvas = element('canvas', {
      role: 'img',
      tabIndex: 0,
      ariaLabel: `Response times of ${task.name}. Press n and p to step.`
    });
    const facts = ` ${countOf(jobs.length, 'job')}, mean ${duration(sum / jobs.length)}` +
        [['worst', worst], ...far].map(([name, time]) => `, ${name} ${durationUp(time)}`).join('');
    byId('histograms').append(
        element('div', {}, element('h3', {}, task.name, element('span', {}, facts)), canvas));
    this.plot = new Plot(canvas, {height: HISTOGRAM_BOTTOM + AXIS_HEIGHT, left: 6, extent},
                         () => this.draw());
    const describe = time => this.describe(Math.floor(time / this.binWidth));
    const filled = [...this.counts.keys()].filter(bin => this.counts[bin] > 0);
    this.plot.onHover(describe);
    this.plot.allowSteps(() => filled.map(bin => (bin + 0.5) * this.binWidth), describe);
  }

  draw() {
    const {plot, binWidth} = this;
    plot.timeAxis(HISTOGRAM_TOP, HISTOGRAM_BOTTOM);
    plot.use('idle').fillRect(plot.left, HISTOGRAM_BOTTOM, plot.width, 1);
    const scale = (HISTOGRAM_BOTTOM - HISTOGRAM_TOP) / Math.log1p(Math.max(...this.counts));
    this.counts.forEach((jobs, bin) => {
      const height = scale * Math.log1p(jobs);
      plot.use(this.misses[bin] > 0 ? 'miss' : 'phase-0');
      plot.bar(bin * binWidth, (bin + 1) * binWidth - plot.perPixel, HISTOGRAM_BOTTOM - height,
               height);
    });

    // From right to left, so that each label can keep clear of the one before.
    let edge = plot.right;
    for (const [name, time, colour] of [...this.limits].sort((a, b) => b[1] - a[1])) {
      const x = Math.round(plot.x(time)) + 0.5;
      plot.use(colour);
      plot.line([[x, HISTOGRAM_TOP - 2], [x, HISTOGRAM_BOTTOM]], 1, [3, 2]);
      edge = Math.min(edge, Math.max(x + 16, plot.left + 110));
      edge -= plot.text(`${name} ${durationUp(time)}`, edge, 7, {colour, align: 'right'}) + 12;
    }
  }

  describe(bin) {
    return this.counts[bin] > 0 && {title: countOf(this.counts[bin], 'job'), lines: [
      `${duration(bin * this.binWidth)} to ${duration((bin + 1) * this.binWidth)}`,
      this.misses[bin] > 0 && `${count(this.misses[bin])} late`,
    ]};
  }
}

function addHistograms(run) {
  const tasks = run.tasks.filter(task => task.jobs.length > 0);
  const shown = chiefTasks(tasks, MOST_LANES).map(task => new Histogram(task));
  if (shown.length < tasks.length || shown.length === 0) {
    byId('histograms').append(element('p', {className: 'hint'}, shown.length === 0 ?
        'The trace has no recurring jobs.' :
        `Not shown: ${countOf(tasks.length - shown.length, 'less busy task')}.`));
  }
}

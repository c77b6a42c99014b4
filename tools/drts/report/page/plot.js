// What the charts share: a canvas with an axis, zooming and panning, and the tooltip.

const AXIS_HEIGHT = 22;
const PHASE_COLOURS = 7;
const phaseColour = number => `phase-${number && 1 + (number - 1) % PHASE_COLOURS}`;

// A pointer that moves fewer pixels than this while it is down has clicked.
const LEAST_DRAG = 6;

function legendKey(symbol, colour) {
  const key = element('span', {className: 'key'}, symbol);
  key.style.color = `var(--${colour})`;
  return key;
}

// Round values from `from` to `to`, at most `most` of them, each with its label.
function axisMarks(from, to, most, units) {
  const least = Math.max((to - from) / Math.max(most, 1), 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find(factor => power * factor >= least);
  const [size, name] = unitFor(Math.min(to, step * 1000), units);
  const digits = Math.max(0, Math.ceil(Math.log10(size / step) - 1e-9));
  const first = Math.ceil(from / step);
  return Array.from({length: Math.floor(to / step) - first + 1}, (_, i) => {
    const value = (first + i) * step;
    return [value, value ? (value / size).toFixed(digits) + name : '0'];
  });
}

// Shows the times `from` to `to` between the margins `left` and `right`.
class Plot {
  static all = [];

  constructor(canvas, {height, left, right = 12, extent}, draw) {
    Object.assign(this, {canvas, height, left, rightMargin: right, extent, from: 0, to: extent});
    this.draw = draw;
    this.context = canvas.getContext('2d');
    canvas.style.height = `${height}px`;
    Plot.all.push(this);
  }

  paint() {
    const {canvas, context} = this;
    const width = Math.max(canvas.clientWidth, this.left + this.rightMargin + 1);
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.textBaseline = 'middle';
    this.right = width - this.rightMargin;
    this.style = getComputedStyle(canvas);
    this.colours = {};
    this.draw();
    if (this.cursor !== undefined) {
      this.use('text').fillRect(Math.round(this.x(this.cursor)), 0, 1, this.height - AXIS_HEIGHT);
    }
  }

  get width() { return this.right - this.left; }
  get perPixel() { return (this.to - this.from) / this.width; }
  x(time) { return this.left + (time - this.from) / this.perPixel; }
  time(x) { return this.from + (x - this.left) * this.perPixel; }

  use(colour, alpha = 1) {
    this.colours[colour] ??= this.style.getPropertyValue(`--${colour}`);
    this.context.fillStyle = this.context.strokeStyle = this.colours[colour];
    this.context.globalAlpha = alpha;
    return this.context;
  }

  // At least a pixel wide, so that nothing is too short to be seen.
  bar(start, stop, top, height) {
    const x = Math.max(this.x(start), this.left);
    this.context.fillRect(x, top, Math.max(Math.min(this.x(stop), this.right) - x, 1), height);
  }

  line(points, width = 1, dashes = []) {
    const {context} = this;
    context.lineWidth = width;
    context.lineJoin = 'round';
    context.setLineDash(dashes);
    context.beginPath();
    points.forEach(([x, y]) => context.lineTo(x, y));
    context.stroke();
  }

  // Shortens it to fit `room`, but keeps its `tail`. Returns its width.
  text(head, x, y,
       {colour = 'faint', align = 'left', font = '11px', room = Infinity, tail = ''} = {}) {
    const context = this.use(colour);
    context.font = `${font} system-ui, sans-serif`;
    context.textAlign = align;
    const letters = [...head];
    let text = head + tail;
    while (letters.length > 0 && context.measureText(text).width > room) {
      letters.pop();
      text = `${letters.join('')}…${tail}`;
    }
    context.fillText(text, x, y);
    return context.measureText(text).width;
  }

  // Its labels count from `origin`.
  timeAxis(top, bottom, origin = 0) {
    const most = this.width / (origin ? 125 : 85);
    for (const [time, label] of axisMarks(origin + this.from, origin + this.to, most, TIME_UNITS)) {
      const x = Math.round(this.x(time - origin));
      this.use('grid').fillRect(x, top, 1, bottom - top + 3);
      this.text(label, x, bottom + 12, {align: x > this.right - 24 ? 'right' : 'center'});
    }
  }

  clipped(top, bottom, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(this.left, top, this.width + 1, bottom - top);
    this.context.clip();
    draw();
    this.context.restore();
  }

  countInView(times) {
    return countUpTo(times, this.to) - countUpTo(times, this.from);
  }

  // Calls visit(index, x) for the ascending `times` in view, but only once in `spacing` pixels. So
  // drawing takes time in proportion to the width, however long the run.
  eachInView(times, spacing, visit) {
    for (let i = countUpTo(times, this.from - 1); i < times.length && times[i] <= this.to;) {
      visit(i, this.x(times[i]));
      i = countUpTo(times, times[i] + spacing * this.perPixel);
    }
  }

  show(from, to) {
    const shortest = Math.max(100, this.extent * 1e-12);
    const span = Math.min(Math.max(to - from, shortest), this.extent);
    this.from = clamp((from + to - span) / 2, 0, this.extent - span);
    this.to = this.from + span;
    this.paint();
  }

  zoom(factor, centre = (this.from + this.to) / 2) {
    this.show(centre - (centre - this.from) * factor, centre + (this.to - centre) * factor);
  }

  pan(time) {
    this.show(this.from + time, this.to + time);
  }

  position(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  // Calls move(x, the x before, the first x) while the pointer is dragged, or else click(x, y).
  onDrag(move, click = () => {}) {
    let drag = null;
    this.canvas.addEventListener('pointerdown', event => {
      const [x, y] = this.position(event);
      drag = event.button === 0 ? {first: x, last: x, y, hasMoved: false} : null;
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener('pointermove', event => {
      const [x] = this.position(event);
      if (drag && (drag.hasMoved ||= Math.abs(x - drag.first) >= LEAST_DRAG)) {
        move(x, drag.last, drag.first);
        drag.last = x;
      }
    });
    this.canvas.addEventListener('pointerup', () => {
      if (drag && !drag.hasMoved && drag.first >= this.left) {
        click(drag.first, drag.y);
      }
    });
    this.canvas.addEventListener('lostpointercapture', () => drag = null);
  }

  // By wheel, drag and keys. Returns buttons that do the same.
  allowZoom(onClick = undefined) {
    const whole = () => this.show(0, this.extent);
    const span = () => this.to - this.from;
    this.onDrag((x, last) => this.pan((last - x) * this.perPixel), onClick);
    this.canvas.addEventListener('dblclick', whole);
    this.canvas.addEventListener('wheel', event => {
      const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        this.pan(event.deltaX * scale * this.perPixel);
      } else if (event.deltaY > 0 && span() >= this.extent) {
        return;  // The page scrolls instead.
      } else {
        this.zoom(2 ** (event.deltaY * scale / 200), this.time(this.position(event)[0]));
      }
      event.preventDefault();
    }, {passive: false});
    const keys = {
      '+': () => this.zoom(1 / 2),
      '=': () => this.zoom(1 / 2),
      '-': () => this.zoom(2),
      '0': whole,
      'ArrowLeft': () => this.pan(-span() / 5),
      'ArrowRight': () => this.pan(span() / 5),
    };
    onKeys(this.canvas, keys);
    return [button('+', 'Zoom in (+)', keys['+']), button('−', 'Zoom out (-)', keys['-']),
            button('All', 'Show everything (0)', whole)];
  }

  // Beside a point of the canvas.
  showTip(facts, x, y) {
    const tip = byId('tip');
    const box = this.canvas.getBoundingClientRect();
    showFacts(tip, facts);
    tip.style.left = '0';
    const place = (at, size, room) => Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0);
    tip.style.top = `${place(box.top + y, tip.offsetHeight, innerHeight)}px`;
    tip.style.left = `${place(box.left + x, tip.offsetWidth, innerWidth - 20)}px`;
  }

  // describe(time, y) gives the tooltip's facts, or nothing.
  onHover(describe) {
    const hide = () => byId('tip').hidden = true;
    this.canvas.addEventListener('pointerleave', hide);
    this.canvas.addEventListener('wheel', hide, {passive: true});
    this.canvas.addEventListener('keydown', hide, {capture: true});
    this.canvas.addEventListener('pointermove', event => {
      const [x, y] = this.position(event);
      const inside = x >= this.left && x <= this.right && !event.buttons;
      this.showTip(inside && describe(this.time(x), y), x, y);
    });
  }

  // Lets n and p move a cursor, with the tooltip, over the ascending times that stops() gives.
  allowSteps(stops, describe) {
    const step = direction => {
      const times = stops();
      const now = this.cursor ?? -direction * Infinity;
      const next =
          direction > 0 ? times.find(time => time > now) : times.findLast(time => time < now);
      this.cursor = next ?? times.at(direction > 0 ? 0 : -1);
      this.paint();
      this.showTip(describe(this.cursor), this.x(this.cursor), this.height / 4);
    };
    const leave = () => {
      this.cursor = undefined;
      byId('tip').hidden = true;
      this.paint();
    };
    onKeys(this.canvas, {n: () => step(1), p: () => step(-1), Escape: leave});
    this.canvas.addEventListener('blur', leave);
  }
}

// Uses a report as a reader would, and notes what it shows.
'use strict';
{
  const lines = [`drawn: ${'drawnAt' in document.body.dataset}`, `title: ${document.title}`];
  const all = selector => [...document.querySelectorAll(selector)];
  const cells = node => [...node.children].map(child => child.textContent).join(' | ');
  for (const [name, selector] of [['total', '#totals > div'], ['phase', '#phases tr'],
                                  ['task', '#tasks tr'], ['site', '#sites tr']]) {
    lines.push(...all(selector).map(node => `${name}: ${cells(node)}`));
  }
  lines.push(...all('#histograms h3').map(node => `histogram: ${node.textContent}`));

  // Which of the page's colours cover more than a speck of the canvas.
  const coloursOf = canvas => {
    const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const pixels = new Uint32Array(data.buffer);
    return ['phase-0', 'phase-1', 'phase-2', 'preempt', 'miss'].filter(name => {
      const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).match(/\w\w/g);
      const pixel = parseInt(`ff${hex.reverse().join('')}`, 16);
      return pixels.filter(each => each === pixel).length > 10;
    }).join(' ');
  };
  for (const canvas of all('#timeline, #progress:not([hidden]), #histograms canvas')) {
    lines.push(`colours of ${canvas.id || 'histogram'}: ${coloursOf(canvas)}`);
  }

  const send = (canvas, Kind, type, x, y, more) => {
    const {left, top} = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new Kind(type, {clientX: left + x, clientY: top + y, ...more}));
  };
  const tips = new Set();
  for (const canvas of all('canvas')) {
    for (let y = 25; y < canvas.clientHeight; y += 44) {
      for (let x = 0; x < canvas.clientWidth; x += canvas.id === 'timeline' ? 16 : 128) {
        send(canvas, PointerEvent, 'pointermove', x, y);
        tips.add(cells(document.getElementById('tip')));
      }
    }
  }
  lines.push(...[...tips].map(tip => `tip: ${tip}`));

  const timeline = document.getElementById('timeline');
  const changes = (name, act) => {
    const before = timeline.toDataURL();
    act();
    lines.push(`${name} changes the timeline: ${timeline.toDataURL() !== before}`);
  };
  changes('wheel', () => send(timeline, WheelEvent, 'wheel', 700, 20, {deltaY: -400}));
  changes('drag', () => {
    send(timeline, PointerEvent, 'pointerdown', 700, 20, {buttons: 1});
    send(timeline, PointerEvent, 'pointermove', 600, 20, {buttons: 1});
  });
  changes('key', () => timeline.dispatchEvent(new KeyboardEvent('keydown', {key: '0'})));
  all('button').slice(0, 20).forEach(each => each.click());
  const menu = document.getElementById('curve');
  for (const option of menu.options) {
    option.selected = true;
    menu.dispatchEvent(new Event('change'));
  }

  lines.push(`foreign elements: ${all('img, b').length}`);
  const output = Object.assign(document.createElement('pre'), {id: 'probe'});
  output.textContent = lines.join('\n');
  document.body.append(output);
}

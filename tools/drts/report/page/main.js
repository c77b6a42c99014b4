// Puts the page together.

addEventListener('error', event => {
  byId('failure').hidden = false;
  byId('failure').textContent = `This report failed to draw: ${event.message}`;
});

function main() {
  const run = readRun();
  fillHeader(run);
  fillTotals(run);
  const timeline = new Timeline(run);
  new ProgressChart(run);
  addHistograms(run);
  fillTasks(run, timeline);
  fillSites(run, timeline);

  const paint = () => Plot.all.forEach(plot => plot.paint());
  paint();
  addEventListener('resize', paint);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', paint);
  document.body.dataset.drawnAt = Math.round(performance.now());
}

main();

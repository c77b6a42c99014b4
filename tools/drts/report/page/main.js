// Puts the page together.

addEventListener('error', event => {
  byId('script-error').hidden = false;
  byId('script-error').textContent = `This report failed to draw: ${event.message}`;
});

function main() {
  const run = readRun();
  sortSlices(run);
  fillHeader(run);
  fillTotals(run);
  const timeline = new Timeline(run);
  fillStory(run, timeline);
  fillOptimism(run, new ProgressChart(run));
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

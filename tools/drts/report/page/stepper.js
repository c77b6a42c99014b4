// Steps through a series of events: "3 of 51", with the event marked in the timeline and told
// below.

class Stepper {
  constructor(timeline) {
    this.timeline = timeline;
    this.all = [];
    this.index = -1;
    this.menu = byId('series');
    this.menu.onchange = () => this.choose(this.all[this.menu.selectedIndex], -1);
    byId('previous').onclick = () => this.step(-1);
    byId('next').onclick = () => this.step(1);
    byId('back').onclick = () => this.goBack();
    const keys = {n: () => this.step(1), p: () => this.step(-1), Escape: () => this.goBack()};
    const ends = {Home: () => this.visit(this.series, 0),
                  End: () => this.visit(this.series, this.series.times.length - 1)};
    onKeys(timeline.plot.canvas, {...keys, ...ends});
    byId('stepper').querySelectorAll('button').forEach(each => onKeys(each, keys));
  }

  // Lists the series in the menu, unless it is empty or there already.
  offer(series) {
    if (series.times.length > 0 && !this.all.includes(series)) {
      this.all.push(series);
      this.menu.append(element('option', {}, `${series.name} (${count(series.times.length)})`));
    }
    return series;
  }

  // Marks and tells the event, and leaves the view alone. An index of -1 is for none.
  choose(series, index, time = undefined) {
    Object.assign(this, {series, index});
    this.menu.selectedIndex = this.all.indexOf(this.offer(series));
    const event = index >= 0 ? series.at(index, time) : null;
    byId('position').textContent =
        `${event ? count(index + 1) : '–'} of ${count(series.times.length)}`;
    showFacts(byId('details'), event);
    this.timeline.mark(event);
    return event;
  }

  // Also brings it into view, and remembers the way back.
  visit(series, index) {
    const {plot} = this.timeline;
    const focus = document.activeElement;
    const isFromOutside = !byId('timeline-section').contains(focus);
    if (!this.origin || isFromOutside) {
      this.origin =
          {from: plot.from, to: plot.to, scrollY, focus, series: this.series, index: this.index};
    }
    byId('back').disabled = false;
    const event = this.choose(series, index);
    this.timeline.frame(event);
    this.timeline.scrollTo(event);
    if (isFromOutside) {
      byId('next').focus({preventScroll: true});
    }
  }

  // With nothing chosen, it starts from the view. At either end it goes round.
  step(direction) {
    const {times} = this.series;
    const {from, to} = this.timeline.plot;
    const index = this.index >= 0 ? this.index + direction :
        direction > 0 ? countUpTo(times, from - 1) : countUpTo(times, to) - 1;
    this.visit(this.series, (index + times.length) % times.length);
  }

  goBack() {
    const {origin} = this;
    if (origin) {
      this.origin = null;
      this.choose(origin.series, origin.index);
      this.timeline.plot.show(origin.from, origin.to);
      (origin.focus === byId('back') ? byId('next') : origin.focus).focus({preventScroll: true});
      byId('back').disabled = true;
      scrollTo(0, origin.scrollY);
    }
  }
}

// The failure of a replay, as drts explore has told it.

function fillStory({story, end}, {stepper, failure}) {
  if (!story?.lines.length) {
    return;
  }
  byId('story-section').hidden = false;
  const [title, ...lines] = story.lines;
  byId('story-title').textContent =
      story.repeats === false ? 'This run did not repeat the failure' : title;
  byId('story-title').className = story.repeats === false ? '' : 'bad';
  byId('story-note').textContent = story.repeats === false ?
      `Its schedule is ${end.hash}, not ${story.hash}: the source or the input has changed. ` +
          'This is what drts explore said of the run that failed.' :
      'As drts explore explained it.';
  byId('story').textContent = (story.repeats === false ? story.lines : lines).join('\n');
  byId('story').hidden = !byId('story').textContent;
  if (failure.times.length > 0) {
    byId('story-buttons').append(button('Step through it', 'Show each step in the timeline',
                                        () => stepper.visit(failure, 0)));
  }
}

// The lesson player on the Learn page. See dashboard/views/learn.py.
// The solved frames come in a component of their own, so that they are sent once and not at each step.

function showLesson({ data, parentElement: parent, setTriggerValue }) {
  const page = (window.opfcoreLesson ??= {});
  const isNew = !parent.opfcorePlayer;
  const player = (page.player = parent.opfcorePlayer ??= new LessonPlayer(parent, {}));
  player.host = { library: data.library, report: (place) => setTriggerValue("moved", place) };
  if (isNew && page.solved) player.take(page.solved);
  if (data.presents !== player.served?.presents) player.present(data.presents);
  // An echo of our own report may be older than the reader's last move.
  const isNews = !data.isEcho && JSON.stringify(data.place) !== JSON.stringify(player.served?.place);
  if (isNews || data.outline.number !== player.outline?.number) player.open(data.outline, data.place);
  player.served = data;
}

function takeFrames({ data }) {
  const page = (window.opfcoreLesson ??= {});
  page.solved = data;
  if (page.player?.root.isConnected) page.player.take(data);
}

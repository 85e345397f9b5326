// The Gantt chart: a row for each asset with work on it. Only the rows in sight are drawn.

const LANE = 17;
const ROW_PADDING = 4;
const MOST_SPARE_LANES = 1;
const PRINTED_SLICE = 440;
const MOST_PRINTED_SLICES = 10;

/** Give each job the first lane in which its span is free. */
function pack(jobs, span) {
  const ends = [];
  const lanes = new Map();
  for (const job of [...jobs].sort((a, b) => span(a)[0] - span(b)[0])) {
    const [begin, end] = span(job);
    let lane = ends.findIndex((taken) => taken <= begin);
    if (lane < 0) lane = ends.length;
    ends[lane] = end;
    lanes.set(job, lane);
  }
  return { lanes, count: ends.length };
}

const lengthOf = (job) => (job.start === null ? job.duration : job.end - job.start);
/** Where a job is drawn. One that is left out is drawn where it might have been. */
const placeOf = (job) => job.start ?? job.planned ?? job.window[0];

/** From the first to the last thing drawn for a job: its bar, its window and its planned position. */
function reach(job) {
  const starts = [placeOf(job), job.planned ?? placeOf(job), ...job.window];
  return [smallest(starts), largest(starts) + lengthOf(job)];
}

/** For each job, the clear stretches just before and after all that is drawn for it in its lane. */
function clearings(lanes) {
  const [clear, lastInLane] = [new Map(), []];
  for (const job of [...lanes.keys()].sort((a, b) => reach(a)[0] - reach(b)[0])) {
    const last = lastInLane[lanes.get(job)];
    if (last) clear.get(last)[1] = Math.min(clear.get(last)[1], reach(job)[0]);
    if (last && reach(job)[1] <= reach(last)[1]) continue;
    lastInLane[lanes.get(job)] = job;
    clear.set(job, [last ? reach(last)[1] : -Infinity, Infinity]);
  }
  return clear;
}

function ganttRow(name, jobs) {
  const tight = pack(jobs, (job) => [placeOf(job), placeOf(job) + Math.max(lengthOf(job), 1)]);
  const roomy = pack(jobs, reach);
  // Windows get lanes of their own where that is cheap; otherwise only the bars are kept apart.
  const { lanes, count } = roomy.count <= tight.count + MOST_SPARE_LANES ? roomy : tight;
  const loss = jobs.reduce((sum, job) => sum + (job.share ?? 0), 0);
  return { name, loss, lanes, clear: clearings(lanes), height: count * LANE + ROW_PADDING };
}

let ganttRows = [];
const middleOf = (row, job) => row.top + ROW_PADDING / 2 + (row.lanes.get(job) + 0.5) * LANE;
const rowOf = (job) => ganttRows.find((row) => row.lanes.has(job));

function layOutRows(order) {
  const compare = {
    network: () => 0,
    loss: (a, b) => b.loss - a.loss,
    name: (a, b) => byName(a.name, b.name),
  }[order];
  const bare = data.jobs.filter((job) => !job.assets.length);
  ganttRows = [
    ganttRow(
      "Milestones",
      bare.filter((job) => !job.duration),
    ),
    ...data.assets.map((asset) => ganttRow(assetName(asset), asset.jobs)),
    ganttRow(
      "No asset",
      bare.filter((job) => job.duration),
    ),
  ]
    .filter((row) => row.lanes.size)
    .sort(compare);
  let top = 0;
  ganttRows.forEach((row, index) => {
    Object.assign(row, { top, striped: index % 2 === 1 });
    top += row.height;
  });
}

/** The part of the Gantt chart from `top` down. */
function ganttSlice(axis, top, height) {
  const [labels, below, above] = [[], [], []];
  for (const row of ganttRows.filter((row) => row.top < top + height && row.top + row.height > top)) {
    const y = row.top - top;
    const name = { x: 2, y: Math.max(y, Math.min(0, y + row.height - 20)) + 15, describe: () => [row.name] };
    if (row.striped) labels.push(svg("rect", { class: "stripe", y, width: axis.width, height: row.height }));
    labels.push(svg("text", name, fitted(row.name, LABEL_WIDTH - 8, "12px")));
    for (const job of row.lanes.keys()) {
      const middle = middleOf(row, job) - top;
      const [begin, end] = reach(job);
      if (middle < -LANE || middle > height + LANE || begin > state.to || end < state.from) continue;
      const [back, front] = jobMarks(axis, job, middle, row);
      below.push(back);
      above.push(front);
    }
  }
  const [under, over] = state.trial?.marks(axis, top) ?? [];
  const marks = [under, below, linkMarks(axis, top), above, over];
  return axis.track(height, "Jobs by asset", labels, [], marks);
}

/** On paper, slices that end between rows, each later one under its own time axis. */
function printedGantt(axis, total) {
  const parts = [];
  let top = 0;
  while (top < total && parts.length < MOST_PRINTED_SLICES) {
    const fitting = ganttRows.findLast((row) => row.top > top && row.top <= top + PRINTED_SLICE);
    const end = total <= top + PRINTED_SLICE ? total : (fitting?.top ?? top + PRINTED_SLICE);
    const slice = ganttSlice(axis, top, end - top);
    if (top) {
      slice.setAttribute("viewBox", `0 -20 ${axis.width} ${end - top + 20}`);
      slice.setAttribute("height", end - top + 20);
      slice.append(svg("g", { transform: "translate(0 -20)" }, axis.ruler()));
    }
    parts.push(slice);
    top = end;
  }
  const left = ganttRows.filter((row) => row.top >= top).length;
  return left
    ? [...parts, html("p", { class: "hint" }, `Not printed: ${counted(left, "more asset")}.`)]
    : parts;
}

function drawGantt(axis) {
  const rows = byId("gantt-rows");
  const total = ganttRows.length ? ganttRows.at(-1).top + ganttRows.at(-1).height : 0;
  rows.style.height = state.printing ? "" : `${total}px`;
  if (state.printing) rows.replaceChildren(...printedGantt(axis, total));
  else
    rows.replaceChildren(
      ganttSlice(axis, byId("gantt").scrollTop, Math.min(total, byId("gantt").clientHeight)),
    );
}

function scrollToJob(job) {
  const [frame, middle] = [byId("gantt"), middleOf(rowOf(job), job)];
  const hidden = middle < frame.scrollTop + LANE || middle > frame.scrollTop + frame.clientHeight - LANE;
  if (hidden) frame.scrollTop = middle - frame.clientHeight / 2;
}

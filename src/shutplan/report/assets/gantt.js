// The Gantt chart: a row for each asset with work on it. Only the rows in sight are drawn.

const LANE = 16;
const ROW_PADDING = 4;
const MOST_SPARE_LANES = 1;
const GANTT_HEIGHT = 538;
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

/** From the first to the last thing drawn for a job: its bar, its window and its planned position. */
function reach(job) {
  const starts = [job.start, job.planned ?? job.start, ...job.window];
  return [smallest(starts), largest(starts) + job.duration];
}

/** For each job with nothing drawn just after it in its lane, where that clear stretch ends. */
function clearings(lanes) {
  const [clearUntil, lastInLane] = [new Map(), []];
  for (const job of [...lanes.keys()].sort((a, b) => reach(a)[0] - reach(b)[0])) {
    const last = lastInLane[lanes.get(job)];
    if (last) clearUntil.set(last, Math.min(clearUntil.get(last), reach(job)[0]));
    if (last && reach(job)[1] <= reach(last)[1]) continue;
    lastInLane[lanes.get(job)] = job;
    clearUntil.set(job, Infinity);
  }
  return clearUntil;
}

function ganttRow(name, jobs, loss) {
  const placed = jobs.filter((job) => job.start !== null);
  const tight = pack(placed, (job) => [job.start, job.start + job.duration]);
  const roomy = pack(placed, (job) => [
    Math.min(job.start, job.window[0]),
    Math.max(job.start, job.window[1]) + job.duration,
  ]);
  // Windows get lanes of their own where that is cheap; otherwise only the bars are kept apart.
  const { lanes, count } = roomy.count <= tight.count + MOST_SPARE_LANES ? roomy : tight;
  return { name, loss, lanes, clearUntil: clearings(lanes), height: count * LANE + ROW_PADDING };
}

const ganttRows = [
  ...data.assets.map((asset) => ganttRow(assetName(asset), asset.jobs, asset.loss)),
  ganttRow(
    "No asset",
    data.jobs.filter((job) => !job.assets.length),
    0,
  ),
].filter((row) => row.lanes.size);
ganttRows.forEach((row, index) => (row.listed = index));

function orderRows(order) {
  const compare = {
    network: () => 0,
    loss: (a, b) => b.loss - a.loss,
    name: (a, b) => byName(a.name, b.name),
  }[order];
  ganttRows.sort((a, b) => compare(a, b) || a.listed - b.listed);
  let top = 0;
  ganttRows.forEach((row, index) => {
    Object.assign(row, { top, striped: index % 2 === 1 });
    top += row.height;
  });
}

function describeJob(job) {
  const some = (others) =>
    others
      .slice(0, 3)
      .map((index) => data.jobs[index].id)
      .join(", ") + (others.length > 3 ? ", …" : "");
  return [
    job.id,
    job.assets.length > 0 &&
      `${job.reduction < 1 ? `Takes ${amount(100 * job.reduction)}% of` : "Closes"} ${takenOut(job)}`,
    `Starts ${periodPhrase(job.start)}, for ${counted(job.duration, data.unit)}`,
    `May start from ${periodName(job.window[0])} to ${periodName(job.window[1])}`,
    isMoved(job) && `Today’s plan: ${periodName(job.planned)}`,
    `Costs ${amount(job.cost)}; alone ${amount(job.alone)}`,
    job.behind.length > 0 && `Hides behind ${some(job.behind)}`,
    job.worsened.length > 0 && `Worsened by ${some(job.worsened)}`,
    job.broken && "Breaks a rule",
    ...job.extra.slice(0, 6).map(([name, value]) => `${name}: ${value}`),
  ];
}

/** A job's marks in two layers, so that no window or planned position covers another job's bar. */
function jobMarks(axis, job, middle, row) {
  // The row already names the asset, so "line 1 tamping" needs only "tamping".
  const name = job.id.startsWith(`${row.name} `) ? job.id.slice(row.name.length + 1) : job.id;
  const clearUntil = row.clearUntil.get(job) ?? -Infinity;
  const x = (period) => clamp(axis.x(period), -10, axis.plot + 10);
  const box = (start, height) => ({
    x: x(start),
    y: middle - height / 2,
    width: Math.max(x(start + job.duration) - x(start), 1.5),
    height,
  });
  const [open, close] = [x(job.window[0]), x(job.window[1] + job.duration)];
  const picked = job === state.job ? " picked" : "";
  const kind = job.broken ? " broken" : job.cost > 0 ? " costly" : "";
  const bar = box(job.start, job.reduction < 1 ? 6 : 12);
  const letters = Math.floor((bar.width - 6) / 6);
  const onBar = letters >= Math.min(name.length, 24) && job.reduction === 1 && !job.broken;
  const after = x(reach(job)[1]) + 5;
  const lettersAfter = Math.floor((Math.min(x(clearUntil), axis.plot) - after - 6) / 5.2);
  const beside = !onBar && lettersAfter >= Math.max(8, Math.min(name.length, 16));
  const group = (...marks) =>
    Object.assign(svg("g", { class: `job${picked}`, describe: () => describeJob(job) }, marks), { job });
  return [
    group(
      svg("path", { class: "window", d: `M${open} ${middle - 3}v6m0 -3H${close}m0 -3v6` }),
      isMoved(job) && svg("rect", { class: "ghost", ...box(job.planned, 9) }),
      beside && svg("text", { class: "beside", x: after, y: middle + 3.5 }, shorten(name, lettersAfter)),
    ),
    group(
      svg("rect", { class: `bar${kind}${picked}`, ...bar }),
      onBar &&
        svg(
          "text",
          { class: `on-bar${kind}`, x: Math.max(bar.x, 0) + 3, y: middle + 3.5 },
          shorten(name, letters),
        ),
    ),
  ];
}

/** The part of the Gantt chart from `top` down. */
function ganttSlice(axis, top, height) {
  const [labels, below, above] = [[], [], []];
  for (const row of ganttRows.filter((row) => row.top < top + height && row.top + row.height > top)) {
    const y = row.top - top;
    const name = { x: 2, y: Math.max(y, Math.min(0, y + row.height - 20)) + 14, describe: () => [row.name] };
    if (row.striped) labels.push(svg("rect", { class: "stripe", y, width: axis.width, height: row.height }));
    labels.push(svg("text", name, shorten(row.name, 26)));
    for (const [job, lane] of row.lanes) {
      const middle = y + ROW_PADDING / 2 + (lane + 0.5) * LANE;
      const [begin, end] = reach(job);
      if (middle < -LANE || middle > height + LANE) continue;
      if (begin >= state.to || end <= state.from) continue;
      const [back, front] = jobMarks(axis, job, middle, row);
      below.push(back);
      above.push(front);
    }
  }
  return axis.track(height, "Jobs by asset; the table of jobs has the same facts", labels, [below, above]);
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
  else rows.replaceChildren(ganttSlice(axis, byId("gantt").scrollTop, Math.min(total, GANTT_HEIGHT)));
}

function scrollToJob(job) {
  const row = ganttRows.find((row) => row.lanes.has(job));
  if (row) byId("gantt").scrollTop = row.top + row.lanes.get(job) * LANE - GANTT_HEIGHT / 2;
}

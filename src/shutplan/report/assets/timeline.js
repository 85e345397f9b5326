// The charts and the Gantt rows on one axis, and the ways to move along it.

const PRINTED_WIDTH = 900;
const DRAG_PIXELS = 5;

// What a page may set: how much room the charts get, and what else a press on a job does.
const timeline = { flowHeight: 140, tracks: 4, leastBar: 2.5, onPress: () => false, onClick: () => {} };

const currentAxis = () => timeAxis(state.printing ? PRINTED_WIDTH : byId("gantt").clientWidth);
const positionAt = (event) => positionIn(byId("charts"), currentAxis(), event);
const timesAtLimit = ({ use, limit }) =>
  use.filter((used, index) => used && used >= valueAt(limit, index + 1)).length;

/** A plan's stores and limits, each with the chart that draws it. */
const tracksOf = (plan) => [
  ...plan.stores.map((store) => ({ name: store.id, chart: (axis) => storeChart(axis, store) })),
  ...plan.limits.map((limit) => ({ name: limit.name, chart: (axis) => limitChart(axis, limit) })),
];

/** Positions in `tracksOf`, the most telling first: by turns the liveliest store and the tightest limit. */
function rankTracks() {
  const swing = ({ levels }) => largest(levels) - smallest(levels);
  const ranked = (items, key, offset) =>
    items
      .map((item, index) => [key(item), index + offset])
      .sort(([a], [b]) => b - a)
      .map(([, position], rank) => [rank, position]);
  return [...ranked(data.stores, swing, 0), ...ranked(data.limits, timesAtLimit, data.stores.length)]
    .sort(([a], [b]) => a - b)
    .map(([, position]) => position);
}

/** Where not all tracks fit, a menu chooses the last. */
function offerTracks() {
  const [ranks, tracks] = [rankTracks(), tracksOf(data)];
  const rest = ranks.splice(timeline.tracks - 1);
  timeline.always = ranks;
  byId("limit").replaceChildren(
    ...rest.map((value) => html("option", { value }, shorten(tracks[value].name, 24))),
  );
  byId("limit-choice").hidden = rest.length < 2;
}

function drawTimeline() {
  timeline.due = cancelAnimationFrame(timeline.due);
  if (!byId("gantt").clientWidth) return;
  const axis = currentAxis();
  const plan = { ...data, ...state.trial?.figures };
  const shown = [...timeline.always, parseInt(byId("limit").value)];
  const charts = tracksOf(plan)
    .filter((_, position) => shown.includes(position))
    .map(({ chart }) => chart(axis));
  const worth = plan.lostWorth ? [lostWorthChart(axis, plan.lostWorth)] : [];
  byId("charts").replaceChildren(
    axis.ruler(),
    flowChart(axis, plan, timeline.flowHeight),
    ...worth,
    ...charts,
  );
  drawGantt(axis);
  byId("earlier").disabled = state.from <= 1;
  byId("later").disabled = state.to >= data.horizon + 1;
  byId("zoom-out").disabled = byId("zoom-all").disabled = state.to - state.from >= data.horizon;
}

function showSpan(from, length) {
  const span = clamp(length, Math.min(3, data.horizon), data.horizon);
  const start = clamp(from, 1, data.horizon + 1 - span);
  update({ from: start, to: start + span });
}

/** Zoom while `anchor` stays where it is: by default the chosen period, if it is in sight. */
function zoomTime(factor, anchor) {
  const chosen = (state.period ?? (state.job ? placeOf(state.job) : NaN)) + 0.5;
  const fixed = anchor ?? (state.from < chosen && chosen < state.to ? chosen : (state.from + state.to) / 2);
  showSpan(fixed - (fixed - state.from) / factor, (state.to - state.from) / factor);
}

function panTime(share) {
  const span = state.to - state.from;
  showSpan(state.from + share * span, span);
}

/** Show the whole horizon, unless its jobs would be slivers: then as much from `first` on as suits them. */
function frameTime(first) {
  Object.assign(state, { from: 1, to: data.horizon + 1 });
  const lengths = data.jobs
    .map(lengthOf)
    .filter(Boolean)
    .sort((a, b) => a - b);
  const [axis, typical] = [currentAxis(), lengths[lengths.length >> 1] ?? Infinity];
  const span =
    axis.scale * typical >= timeline.leastBar ? data.horizon : Math.ceil((axis.plot * typical) / 12);
  showSpan(first - span / 8, span);
}

function revealJob(job) {
  const span = state.to - state.from;
  scrollToJob(job);
  update({ job });
  if (!within(placeOf(job), [state.from, state.to])) showSpan(placeOf(job) - span / 2, span);
}

/** A click chooses the job under it. A drag zooms to what it covers. */
function followDrag(down) {
  const origin = positionAt(down);
  const group = down.target.closest(".job");
  if (down.button || (!group && !within(origin, [state.from, state.to]))) return;
  if (group && timeline.onPress(down, group)) return;
  const tracks = byId("tracks");
  const brush = html("div", { id: "brush" });
  const dragged = (event) => Math.abs(event.clientX - down.clientX) > DRAG_PIXELS;
  const drag = new AbortController();
  drag.signal.onabort = () => brush.remove();
  const during = (name, handle) => document.addEventListener(name, handle, { signal: drag.signal });
  during("pointermove", (event) => {
    brush.style.left = `${Math.min(event.clientX, down.clientX) - tracks.getBoundingClientRect().left}px`;
    brush.style.width = `${Math.abs(event.clientX - down.clientX)}px`;
    if (dragged(event)) tracks.append(brush);
  });
  during("pointercancel", () => drag.abort());
  during("pointerup", (event) => {
    drag.abort();
    const end = clamp(positionAt(event), state.from, state.to);
    if (dragged(event)) showSpan(Math.min(origin, end), Math.abs(end - origin));
    else timeline.onClick(clamp(Math.floor(origin), 1, data.horizon), group?.job ?? null);
  });
}

function startTimeline(settings) {
  Object.assign(timeline, settings);
  byId("row-order").onchange = (event) => {
    layOutRows(event.target.value);
    drawTimeline();
  };
  byId("limit").onchange = drawTimeline;
  byId("fold").onchange = (event) => update({ folded: event.target.checked });
  byId("zoom-in").onclick = () => zoomTime(2);
  byId("zoom-out").onclick = () => zoomTime(0.5);
  byId("zoom-all").onclick = () => showSpan(1, data.horizon);
  byId("earlier").onclick = () => panTime(-0.5);
  byId("later").onclick = () => panTime(0.5);
  byId("gantt").onscroll = () => drawGantt(currentAxis());
  byId("tracks").onpointerdown = followDrag;
  byId("tracks").addEventListener(
    "wheel",
    (event) => {
      if (event.ctrlKey || event.metaKey) zoomTime(Math.exp(-event.deltaY / 200), positionAt(event));
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) panTime(event.deltaX / 1000);
      else return;
      event.preventDefault();
    },
    { passive: false },
  );
  let size = "";
  new ResizeObserver(([{ contentRect }]) => {
    const before = size;
    size = `${contentRect.width} ${contentRect.height}`;
    if (data && contentRect.width && size !== before) requestAnimationFrame(drawTimeline);
  }).observe(byId("gantt"));
  watch(["from", "period", "job", "folded", "printing"], drawTimeline);
  // A drag changes faster than a screen does.
  watch(["trial"], () => (timeline.due ??= requestAnimationFrame(drawTimeline)));
}

/** Make ready to draw the plan that was last adopted. The legend keeps only the marks that it has. */
function layOutTimeline() {
  const some = (test) => data.jobs.some(test);
  const keys = {
    planned: data.planned.length,
    minimum: data.minimum,
    full: data.stores.length,
    empty: data.stores.length,
    partial: some(isPartial),
    pause: some((job) => job.worked.length > 1),
    started: some((job) => job.started),
    skipped: some((job) => job.start === null),
    milestone: some((job) => !job.duration),
    link: some((job) => job.links.length),
    pinned: some((job) => job.pinned),
    ghost: some(isMoved),
    broken: some((job) => job.broken),
    fold: data.lulls.length,
  };
  for (const [name, used] of Object.entries(keys)) byId(`key-${name}`).hidden = !used;
  byId("fold-choice").hidden = !keys.fold;
  layOutRows(byId("row-order").value);
}

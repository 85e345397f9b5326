// The charts and the Gantt rows on one axis, and the ways to move along it.

const LIMITS_SHOWN = 3;
const PRINTED_WIDTH = 980;
const DRAG_PIXELS = 5;

const currentAxis = () => timeAxis(state.printing ? PRINTED_WIDTH : byId("gantt").clientWidth);
const timesAtLimit = ({ use, limit }) =>
  use.filter((used, index) => used && used >= valueAt(limit, index + 1)).length;
const limitsByPressure =
  data.limits.length > LIMITS_SHOWN + 1
    ? [...data.limits].sort((a, b) => timesAtLimit(b) - timesAtLimit(a))
    : data.limits;

function drawTimeline() {
  const axis = currentAxis();
  const limits = [
    ...limitsByPressure.slice(0, LIMITS_SHOWN),
    limitsByPressure[byId("limit").value || LIMITS_SHOWN],
  ];
  const charts = limits.filter(Boolean).map((limit) => limitChart(axis, limit));
  byId("charts").replaceChildren(axis.ruler(), flowChart(axis), ...charts);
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
  const chosen = state.period + 0.5;
  const fixed = anchor ?? (state.from < chosen && chosen < state.to ? chosen : (state.from + state.to) / 2);
  showSpan(fixed - (fixed - state.from) / factor, (state.to - state.from) / factor);
}

function panTime(share) {
  const span = state.to - state.from;
  showSpan(state.from + share * span, span);
}

function revealJob(job) {
  if (job.start === null) return;
  scrollToJob(job);
  update({ job, period: clamp(job.start, 1, data.horizon) });
  const span = state.to - state.from;
  if (job.start < state.from || job.start >= state.to) showSpan(job.start - span / 2, span);
  byId("timeline").scrollIntoView();
}

/** A click chooses a period, and the job under it. A drag zooms to what it covers. */
function followDrag(down) {
  const origin = positionAt(down);
  if (down.button || origin < state.from || origin >= state.to) return;
  const tracks = byId("tracks");
  const brush = html("div", { id: "brush" });
  const job = down.target.closest(".job")?.job ?? null;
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
    else update({ period: Math.floor(origin), job });
  });
}

function startTimeline() {
  const order = byId("row-order");
  order.value = ganttRows.length > 40 ? "loss" : "network";
  orderRows(order.value);
  order.onchange = () => {
    orderRows(order.value);
    drawTimeline();
  };
  if (limitsByPressure.length > LIMITS_SHOWN + 1) {
    const options = limitsByPressure.map(({ name }, index) =>
      html("option", { value: index }, shorten(name, 24)),
    );
    fill(byId("limit"), { onchange: drawTimeline }, options.slice(LIMITS_SHOWN));
    byId("limit-choice").hidden = false;
  }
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
  // The heading is as wide as the charts, and drawing them does not resize it.
  const resized = () => currentAxis().width !== byId("charts").firstChild.width.baseVal.value;
  new ResizeObserver(() => resized() && drawTimeline()).observe(document.querySelector("#timeline .heading"));
  watch(["from", "period", "job", "printing"], drawTimeline);
}

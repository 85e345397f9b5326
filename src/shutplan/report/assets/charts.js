// Flow per period, and the use of each resource against its limit.

const FLOW_HEIGHT = 150;
const LIMIT_HEIGHT = 58;

function visiblePeriods() {
  const first = Math.floor(state.from);
  const length = Math.min(Math.ceil(state.to) - 1, data.horizon) - first + 1;
  return Array.from({ length }, (_, index) => first + index);
}

/** Path commands for a line that holds `height(period)` through each period, forwards or backwards. */
function steps(axis, periods, height, backwards = false) {
  const points = [];
  for (const period of periods) {
    const y = height(period).toFixed(1);
    if (points.length && points.at(-1)[1] === y) points.at(-1)[0] = axis.x(period + 1);
    else points.push([axis.x(period), y], [axis.x(period + 1), y]);
  }
  return (backwards ? points.reverse() : points).join("L");
}

const between = (axis, periods, upper, lower) =>
  `M${steps(axis, periods, upper)}L${steps(axis, periods, lower, true)}Z`;
const valueTick = (value, y) =>
  svg("text", { class: "tick", x: LABEL_WIDTH - 6, y: y + 4, "text-anchor": "end" }, amount(value));

function flowChart(axis) {
  const periods = visiblePeriods();
  const high = largest(periods.map((period) => data.free[period - 1])) || 1;
  const least = smallest(
    periods.map((period) => Math.min(data.flows[period - 1], data.planned[period - 1] ?? Infinity)),
  );
  // Small losses from a large flow would vanish on an axis from zero.
  const low = least > 0.6 * high && least < high ? least - 0.15 * (high - least) : 0;
  const y = (value) => FLOW_HEIGHT - 6 - ((value - low) / (high - low)) * (FLOW_HEIGHT - 14);
  const [flow, free, planned] = [data.flows, data.free, data.planned].map(
    (series) => (period) => y(series[period - 1]),
  );
  const ticks = multiples(roundStep((high - low) / 5), low, high);
  const chart = axis.track(
    FLOW_HEIGHT,
    "Flow per period",
    [
      svg("text", { class: "title", y: 16 }, `Flow per ${data.unit}`),
      low > 0 && svg("text", { class: "tick", y: 31 }, "axis not from zero"),
      ticks.map((tick) => valueTick(tick, y(tick))),
    ],
    [
      svg("path", { class: "flow-area", d: between(axis, periods, flow, () => y(low)) }),
      svg("path", { class: "lost", d: between(axis, periods, free, flow) }),
      data.planned.length > 0 &&
        svg("path", { class: "planned-line", d: `M${steps(axis, periods, planned)}` }),
      svg("path", { class: "flow-line", d: `M${steps(axis, periods, flow)}` }),
    ],
  );
  return describedByPeriod(chart, (period) => [
    `Flow ${amount(data.flows[period - 1])} of ${amount(data.free[period - 1])}`,
    data.planned.length > 0 && `Today’s plan: ${amount(data.planned[period - 1])}`,
  ]);
}

function limitChart(axis, { name, use, limit }) {
  const periods = visiblePeriods();
  const limits = periods.map((period) => valueAt(limit, period)).filter(Number.isFinite);
  const high = Math.max(largest(limits), largest(periods.map((period) => use[period - 1]))) || 1;
  const y = (value) => Math.max(-5, LIMIT_HEIGHT - 5 - (value / high) * (LIMIT_HEIGHT - 16));
  const used = (period) => y(use[period - 1]);
  const allowed = (period) => y(valueAt(limit, period));
  const over = periods.filter((period) => use[period - 1] > valueAt(limit, period));
  const box = (period) =>
    `M${axis.x(period)} ${used(period)}H${axis.x(period + 1)}V${allowed(period)}H${axis.x(period)}Z`;
  const chart = axis.track(
    LIMIT_HEIGHT,
    name,
    [
      svg("text", { class: "title", y: 20 }, shorten(name, 19)),
      svg("text", { class: "tick", y: 35 }, limits.length ? "in use; limit dashed" : "no limit"),
      [0, Math.max(0, largest(limits)) || high].map((tick) => valueTick(tick, y(tick))),
    ],
    [
      svg("path", { class: "use", d: between(axis, periods, used, () => y(0)) }),
      over.length > 0 && svg("path", { class: "over", d: over.map(box).join("") }),
      svg("path", { class: "limit", d: `M${steps(axis, periods, allowed)}` }),
    ],
  );
  return describedByPeriod(chart, (period) => [
    `${name}: ${amount(use[period - 1])} of ${amount(valueAt(limit, period))}`,
  ]);
}

/** The place on the time axis under the pointer. */
function positionAt(event) {
  const { left, width } = byId("charts").firstChild.getBoundingClientRect();
  const share = (event.clientX - left - LABEL_WIDTH) / (width - LABEL_WIDTH - 8);
  return state.from + share * (state.to - state.from);
}

function describedByPeriod(chart, lines) {
  chart.describe = (event) => {
    const position = positionAt(event);
    if (position < state.from || position >= state.to) return [];
    return [periodTitle(Math.floor(position)), ...lines(Math.floor(position))];
  };
  return chart;
}

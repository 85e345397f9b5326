// Periods as dates, and the time axis that the charts and the Gantt rows share.

const HOUR = 3600e3;
const DAY = 24 * HOUR;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const LABEL_WIDTH = 170;
const calendar = data.calendar;
const UNITS = `${data.unit[0].toUpperCase()}${data.unit.slice(1)}s`;

const momentOf = (period) => new Date(calendar.start + (period - 1) * calendar.period);
const positionOf = (time) => 1 + (time - calendar.start) / calendar.period;
const dayName = (date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const clockTime = (date) => date.toISOString().slice(-13, -8);

function periodName(period) {
  const date = calendar && momentOf(period);
  if (!date || Number.isNaN(date.getTime())) return String(period);
  const day = `${dayName(date)} ${date.getUTCFullYear()}`;
  return calendar.start % DAY || calendar.period % DAY ? `${day} ${clockTime(date)}` : day;
}

function periodPhrase(period) {
  if (!calendar) return `in period ${period}`;
  const lead = { [DAY]: "on", [7 * DAY]: "in the week of" }[calendar.period] ?? "in the period from";
  return `${lead} ${periodName(period)}`;
}

const periodTitle = (period) => (calendar ? periodName(period) : `Period ${period}`);

/** The smallest of 1, 2, 5, 10, 20 ... that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((size) => size * power).find((step) => step >= least);
}

function multiples(step, low, high, origin = 0) {
  const first = Math.ceil((low - origin) / step - 1e-9);
  const count = Math.floor((high - origin) / step + 1e-9) - first + 1;
  return Array.from({ length: clamp(count, 0, 100) }, (_, index) => origin + (first + index) * step);
}

/** About `room` places on the axis that are worth a line and a name. */
function timeTicks(room) {
  const periods = (state.to - state.from) / room;
  if (!calendar) {
    const ticks = multiples(roundStep(Math.max(1, periods)), state.from, state.to - 0.5);
    return ticks.map((at) => ({ at, name: amount(at) }));
  }
  const [low, high] = [momentOf(state.from), momentOf(state.to)];
  const least = Math.max(1, periods) * calendar.period;
  const step = [1, 3, 6, 12, 24, 48, 168, 336].map((hours) => hours * HOUR).find((size) => size >= least);
  if (step) {
    return multiples(step, +low, +high, step > DAY ? calendar.start : 0).map((time) => ({
      at: positionOf(time),
      name: step < DAY && time % DAY ? clockTime(new Date(time)) : dayName(new Date(time)),
    }));
  }
  const needed = least / (31 * DAY);
  const months = [1, 2, 3, 6].find((size) => size >= needed) ?? 12 * roundStep(Math.max(1, needed / 12));
  const count = (date) => date.getUTCFullYear() * 12 + date.getUTCMonth();
  return multiples(months, count(low), count(high))
    .map((index) => ({ year: Math.floor(index / 12), month: index % 12 }))
    .map(({ year, month }, index) => ({
      at: Math.max(positionOf(Date.UTC(year, month)), index ? -Infinity : state.from),
      name: month && index ? MONTHS[month] : `${MONTHS[month]} ${year}`,
    }))
    .filter((tick, index, all) => index || !all[1] || all[1].at - tick.at > 0.75 * periods);
}

/** The axis at a width in pixels. `x` is measured from the left edge of the plot. */
function timeAxis(width) {
  const plot = Math.max(width - LABEL_WIDTH - 8, 50);
  const x = (period) => +(((period - state.from) / (state.to - state.from)) * plot).toFixed(2);
  const ticks = timeTicks(plot / 64);

  /** A strip of the timeline: labels on the left, and marks clipped to the plot over its grid. */
  function track(height, name, labels, marks) {
    const chosen = { class: "chosen", x: x(state.period), y: -1, height: height + 2 };
    return svg(
      "svg",
      { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name },
      labels,
      svg(
        "svg",
        { x: LABEL_WIDTH, width: plot, height },
        svg("path", { class: "grid", d: ticks.map(({ at }) => `M${x(at)} 0V${height}`).join("") }),
        marks,
        svg("rect", { ...chosen, width: Math.max(x(state.period + 1) - chosen.x, 0.5) }),
      ),
    );
  }

  function ruler() {
    const names = ticks.filter(({ at }) => x(at) < plot - 30);
    return track(
      20,
      "Time",
      [],
      names.map(({ at, name }) => svg("text", { class: "tick", x: x(at) + 4, y: 14 }, name)),
    );
  }

  return { width, plot, x, track, ruler };
}

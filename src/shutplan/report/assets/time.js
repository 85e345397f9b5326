// Periods as dates, and the places on the time axis that deserve a name.

const HOUR = 3600e3;
const DAY = 24 * HOUR;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** How far the clocks have changed since period 1. */
const clockShift = (period) => data.calendar.clocks.findLast(([from]) => from <= period)?.[1] ?? 0;
const momentOf = (period) =>
  new Date(data.calendar.start + (period - 1) * data.calendar.period + clockShift(period));
const hasHours = () => Boolean(data.calendar.start % DAY || data.calendar.period % DAY);

function positionOf(time) {
  const unshifted = 1 + (time - data.calendar.start) / data.calendar.period;
  return unshifted - clockShift(unshifted) / data.calendar.period;
}

const dayName = (date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const clockTime = (date) => date.toISOString().slice(-13, -8);

function periodName(period) {
  const date = data.calendar && momentOf(period);
  if (!date || Number.isNaN(date.getTime())) return String(period);
  const day = `${dayName(date)} ${date.getUTCFullYear()}`;
  return hasHours() ? `${day} ${clockTime(date)}` : day;
}

function periodPhrase(period) {
  if (!data.calendar) return `in period ${period}`;
  const lead = { [DAY]: "on", [7 * DAY]: "in the week of" }[data.calendar.period] ?? "in the period from";
  return `${lead} ${periodName(period)}`;
}

const periodTitle = (period) => (data.calendar ? periodName(period) : `Period ${period}`);

/** The smallest of 1, 2, 5, 10, 20 ... that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((size) => size * power).find((step) => step >= least);
}

function multiples(step, low, high, origin = 0) {
  const first = Math.ceil((low - origin) / step - 1e-9);
  const count = Math.floor((high - origin) / step + 1e-9) - first + 1;
  return Array.from({ length: clamp(count, 0, 1000) }, (_, index) => origin + (first + index) * step);
}

/** Places in sight that are worth a line and a name, at least about `periods` apart. */
function timeTicks(periods) {
  const calendar = data.calendar;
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

// The gain against the number of jobs moved.

/** `points` have `moves` and `gain`, in rising order. `choose`, if given, makes them buttons. */
function curveChart(points, { width, height, chosen, choose }) {
  const [left, right, top, bottom] = [52, 14, 24, 36];
  const most = Math.max(largest(points.map((point) => point.moves)), 1);
  const gains = [0, ...points.map((point) => point.gain)];
  const [low, high] = [smallest(gains), largest(gains) || 1];
  const x = (moves) => +(left + (moves / most) * (width - left - right)).toFixed(1);
  const y = (gain) => +(top + ((high - gain) / (high - low)) * (height - top - bottom)).toFixed(1);
  const text = (attributes, words) => svg("text", { class: "tick", ...attributes }, words);

  function mark(point) {
    const words = `${counted(point.moves, "move")}: ${ofWorth(point.gain, signed)}`;
    const share = point.gain > 0 && `${Math.floor((100 * point.gain) / high + 1e-9)}% of the most found`;
    const button = choose && {
      role: "button",
      tabindex: 0,
      onclick: () => choose(point),
      onkeydown: (event) => ["Enter", " "].includes(event.key) && choose(point),
    };
    return svg("circle", {
      class: point === chosen ? "point optimal" : "point",
      cx: x(point.moves),
      cy: y(point.gain),
      r: point === chosen ? 5.5 : points.length > 25 ? 3 : 4,
      "aria-label": words,
      describe: () => [words, share, choose && "Click to take this plan"],
      ...button,
    });
  }

  return svg(
    "svg",
    {
      class: "curve",
      viewBox: `0 0 ${width} ${height}`,
      role: "group",
      "aria-label": "Gain against jobs moved",
    },
    text({ y: 11 }, `Gain over today’s plan (${data.units.heading})`),
    multiples(roundStep(((high - low) * 36) / height), low, high).map((tick) => [
      svg("path", { class: "grid", d: `M${left} ${y(tick)}H${width - right}` }),
      text({ x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, brief(tick, Math.max(high, -low))),
    ]),
    multiples(roundStep(Math.max(1, (most * 45) / width)), 0, most).map((tick) =>
      text({ x: x(tick), y: height - bottom + 17, "text-anchor": "middle" }, amount(tick)),
    ),
    text({ x: (left + width - right) / 2, y: height - 3, "text-anchor": "middle" }, "Jobs moved"),
    svg("path", { class: "step", d: `M${points.map((point) => [x(point.moves), y(point.gain)]).join("L")}` }),
    points.map(mark),
  );
}

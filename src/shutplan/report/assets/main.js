// Joins the views, and opens the page on the period that loses the most.

adopt(JSON.parse(byId("data").textContent));
drawing = data.network;

const lostIn = (period) =>
  data.lostWorth?.[period - 1] ?? less(data.free[period - 1], data.flows[period - 1]);
const periodTables = startPeriodTables();
const worstPeriod = data.flows.reduce(
  (worst, _, index) => (lostIn(index + 1) > lostIn(worst) ? index + 1 : worst),
  1,
);

async function showPeriod() {
  const period = state.period;
  const [flow, free] = [data.flows[period - 1], data.free[period - 1]];
  const running = data.jobs.filter((job) => isOut(job, period)).sort((a, b) => b.share - a.share);
  byId("period").value = period;
  byId("previous").disabled = period === 1;
  byId("next").disabled = period === data.horizon;
  byId("period-name").textContent = periodPhrase(period);
  byId("period-summary").replaceChildren(
    html("strong", {}, `Flow ${ofFlow(flow)}`),
    flow === free ? "" : `, against ${ofFlow(free)} with no maintenance`,
    `. ${counted(running.length, "job")} under way; `,
    lostIn(period) > 0
      ? `${data.lostWorth ? ofWorth(lostIn(period)) : ofFlow(lostIn(period))} lost.`
      : "nothing lost.",
    period === worstPeriod && lostIn(period) > 0 ? " No period loses more." : "",
  );
  periodTables.outages(running);
  if (drawing) {
    const picture = await pictureOf(period);
    if (period !== state.period) return;
    drawMap(picture);
    const underWork = (item) => Math.sign(item.jobs.length);
    periodTables.cut(
      picture.filter((item) => item.cut).sort((a, b) => underWork(b) - underWork(a) || b.full - a.full),
    );
  }
  document.body.dataset.period = period;
}

const choosePeriod = (period) => update({ period: clamp(period, 1, data.horizon) });
byId("period").oninput = (event) => choosePeriod(Number(event.target.value));
byId("previous").onclick = () => choosePeriod(state.period - 1);
byId("next").onclick = () => choosePeriod(state.period + 1);
byId("worst").onclick = () => choosePeriod(worstPeriod);

// Paper cannot be moved along, so it gets the whole horizon unless the reader has chosen a part.
let onScreen = {};
addEventListener("beforeprint", () => {
  onScreen = { from: state.from, to: state.to };
  const untouched = state.from === opening.from && state.to === opening.to;
  // The charts need a page to themselves, so the losses fill the first.
  if (byId("losses")) byId("timeline").before(byId("losses"));
  update({ printing: true, ...(untouched && { from: 1, to: data.horizon + 1 }) });
});
addEventListener("afterprint", () => {
  if (byId("losses")) byId("timeline").after(byId("losses"));
  update({ printing: false, ...onScreen });
});

if (drawing) startMap();
else byId("map-zoom").hidden = true;
if (data.assets.filter((asset) => asset.jobs.length).length > 40) byId("row-order").value = "loss";
layOutTimeline();
offerTracks();
startTimeline({ tracks: data.stores.length ? 6 : 4, onClick: (period, job) => update({ period, job }) });
frameTime(worstPeriod);
const opening = { from: state.from, to: state.to };
drawRankings();
startJobTable();
byId("curve")?.append(curveChart(data.curve, { width: 440, height: 290 }));
watch(["period"], showPeriod);
choosePeriod(worstPeriod);

// Joins the views, and opens the page on the period that loses the most.

const periodTables = startPeriodTables();
const worstPeriod = data.flows.reduce(
  (worst, _, index) => (lostIn(index + 1) > lostIn(worst) ? index + 1 : worst),
  1,
);

async function showPeriod() {
  const period = state.period;
  const [flow, free] = [data.flows[period - 1], data.free[period - 1]];
  const running = data.jobs.filter((job) => runsIn(job, period)).sort((a, b) => b.cost - a.cost);
  byId("period").value = period;
  byId("previous").disabled = period === 1;
  byId("next").disabled = period === data.horizon;
  byId("period-name").textContent = periodPhrase(period);
  byId("period-summary").replaceChildren(
    html("strong", {}, `Flow ${amount(flow)}`),
    flow < free ? ` of ${amount(free)}: ${amount(free - flow)} is lost` : ": nothing is lost",
    `, with ${counted(running.length, "job")} under way.`,
    period === worstPeriod && flow < free ? " No period loses more." : "",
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
addEventListener("beforeprint", () => update({ printing: true }));
addEventListener("afterprint", () => update({ printing: false }));

if (drawing) startMap();
else byId("map-zoom").hidden = true;
startTimeline();
drawRankings();
startJobTable();
watch(["period"], showPeriod);
choosePeriod(worstPeriod);

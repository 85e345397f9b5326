// Joins the pages, and keeps the open board and page in the address so that a reload returns to them.

const PAGES = ["home", "plan", "files", "scenarios"];
let framed = null; // what the time axis was last fitted to

function drawPlan() {
  const shape = JSON.stringify([
    board.id,
    data.horizon,
    data.calendar,
    tracksOf(data).map(({ name }) => name),
  ]);
  layOutTimeline();
  if (shape === framed) return redraw(state.job);
  framed = shape;
  timeline.flowHeight = clamp(innerHeight / 7.5, 84, 150);
  timeline.tracks = clamp(Math.floor((innerHeight - 480) / 100) - Boolean(data.lostWorth), 2, 5);
  offerTracks();
  frameTime(Math.max(data.now, smallest(data.jobs.map(placeOf))));
  redraw(null);
}

function redraw(job) {
  update({ trial: null });
  update({ job });
}

function showPage(wanted) {
  const page = !board ? "home" : board.plan ? wanted : "files";
  document.body.dataset.page = page;
  for (const name of PAGES) byId(name).hidden = name !== page;
  for (const tab of document.querySelectorAll("nav button")) {
    tab.toggleAttribute("aria-current", tab.dataset.page === page);
    tab.disabled = !board?.plan && tab.dataset.page !== "files";
  }
  history.replaceState(null, "", board ? `#${board.id}/${page}` : "#home");
  ({ plan: drawPlan, files: drawFiles, scenarios: drawScenarios })[page]?.();
}

function drawBar() {
  const { errors, doubts } = board.files;
  byId("name").textContent = board.plan?.name ?? board.name;
  document.title = `${byId("name").textContent} · shutplan`;
  byId("files-badge").textContent = errors || doubts || "";
  byId("files-badge").className = `badge ${errors ? "error" : "doubt"}`;
  byId("scenarios-badge").textContent = board.scenarios.length || "";
  byId("downloads").hidden = !board.plan;
  for (const way of ["undo", "redo"]) {
    byId(way).disabled = !board[way] || Boolean(board.solve);
    byId(way).title = board[way] ? `${capitalised(way)}: ${board[way]}` : "";
  }
  byId("add-job").disabled = byId("set-now").disabled = Boolean(board.solve);
}

/** Take in the server's answer. One without `files` says only how the solve stands. */
function showBoard(answer) {
  const [opening, wasSolving] = [board === null, Boolean(board?.solve)];
  board = { ...board, ...answer };
  if (answer.plan) {
    const chosen = state.job?.id;
    adopt(answer.plan);
    Object.assign(state, { job: jobNamed(chosen), trial: null });
  }
  drawBar();
  drawProgress();
  if (!opening && ("files" in answer || wasSolving !== Boolean(board.solve)))
    showPage(document.body.dataset.page);
  document.body.dataset.revision = board.revision;
}

function travelByKey(event) {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input") || byId("dialog").open) return;
  if (key === "z" || key === "y") byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
}

function openAddressed() {
  const [id, page] = location.hash.slice(1).split("/");
  const wanted = id === "home" ? null : Number(id) || settings.board;
  if (!wanted) return goHome();
  openBoard(`/${wanted}`).then((done) => (done ? PAGES.includes(page) && showPage(page) : goHome()));
}

startHome();
startScenarios();
startTimeline({ leastBar: 7, onPress: pressJob, onClick: () => (endTrial(false), update({ job: null })) });
watch(["trial"], () => (drawFigures(), drawRules()));
watch(["job"], () => (drawJob(), drawOutcome()));
for (const tab of document.querySelectorAll("nav button")) tab.onclick = () => showPage(tab.dataset.page);
for (const item of document.querySelectorAll("[data-kind]")) item.onclick = () => download(item.dataset.kind);
for (const action of ["undo", "redo", "stop", "agree"]) byId(action).onclick = () => act(action);
byId("go-home").onclick = goHome;
byId("to-plan").onclick = () => showPage("plan");
byId("message").lastChild.onclick = () => tell("");
byId("solve-form").onsubmit = startSolve;
byId("add-job").onclick = askForJob;
byId("set-now").onclick = askForNow;
byId("find").onkeydown = findNext;
byId("gantt").onkeydown = pressKey;
byId("gantt").setAttribute(
  "aria-description",
  "Up and down choose a job, left and right move it, Enter keeps the move",
);
byId("read-options").onchange = ({ target }) => act("read", { [target.name]: target.value.trim() });
byId("read-options").onsubmit = (event) => event.preventDefault();
document.addEventListener("keydown", travelByKey);
document.addEventListener(
  "click",
  (event) => event.target.closest("#downloads") || (byId("downloads").open = false),
);
openAddressed();

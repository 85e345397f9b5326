// The link to the server. The server holds the board; the page only shows its latest revision.

const settings = JSON.parse(byId("data").textContent);
const token = new URLSearchParams(location.search).get("token");
const POLL_SOLVING = 300;
const POLL_IDLE = 2000;
const GONE =
  "The server does not answer. Your work is kept: run “shutplan serve” again, and open the address that it prints.";

let board = null;
let queue = Promise.resolve();
let waiting = 0;

const sentence = (text) => capitalised(text) + (/[.?!]$/.test(text) ? "" : ".");

function tell(text) {
  byId("message").hidden = !text;
  byId("message").firstChild.textContent = text;
}

/** The server's response. A refusal becomes an error with its `status`. */
async function request(path, body, method = body ? "POST" : "GET") {
  const plain = body && !(body instanceof FormData);
  const headers = { "X-Shutplan-Token": token, ...(plain && { "Content-Type": "application/json" }) };
  const response = await fetch(`/api/boards${path}`, {
    method,
    headers,
    body: plain ? JSON.stringify(body) : body,
  }).catch(() => null);
  if (response?.ok) return response;
  const gone = !response || response.status === 403;
  const messages = gone ? [GONE] : (await response.json()).messages.slice(0, 10).map(sentence);
  throw Object.assign(new Error(messages.join("\n")), { status: response?.status });
}

const ask = async (...given) => (await request(...given)).json();

/** Do one thing after another, so that each change is made on the revision that the last one left. */
function inTurn(work, onError = (error) => tell(error.message)) {
  document.body.classList.toggle("waiting", ++waiting > 0);
  queue = queue
    .then(work)
    .then(
      () => true,
      async (error) => {
        if (!("status" in error)) reportError(error);
        if (error.status === 409) await refresh().catch(() => {});
        onError(error);
        return false;
      },
    )
    .finally(() => document.body.classList.toggle("waiting", --waiting > 0));
  return queue;
}

/** Change the board. Resolves to whether that was done. */
function act(action, values = {}, onError = undefined) {
  return inTurn(async () => {
    const answer = await ask(`/${board.id}`, { action, revision: board.revision, ...values });
    tell("");
    showBoard(answer);
  }, onError);
}

function filesForm(files, values = {}) {
  const form = new FormData();
  for (const [name, value] of Object.entries(values)) form.append(name, value);
  for (const file of files) form.append("files", file);
  return form;
}

async function refresh() {
  const { id, revision } = board;
  const answer = await ask(`/${id}?seen=${revision}`);
  if (board?.id === id && board.revision === revision) showBoard(answer);
}

/** Follow a solve, and other tabs. What the planner is in the middle of is never redrawn under their hands. */
async function poll() {
  const busy =
    waiting ||
    state.trial ||
    byId("dialog").open ||
    document.activeElement.matches("#job input, #files input");
  if (board && !document.hidden && (board.solve || !busy)) {
    await refresh().then(
      () => byId("message").firstChild.textContent === GONE && tell(""),
      (error) => ("status" in error ? tell(error.message) : reportError(error)),
    );
  }
  pollSoon();
}

let nextPoll = null;

function pollSoon() {
  clearTimeout(nextPoll);
  nextPoll = setTimeout(poll, board?.solve ? POLL_SOLVING : POLL_IDLE);
}

function download(kind) {
  byId("downloads").open = false;
  inTurn(async () => {
    const response = await request(`/${board.id}/download/${kind}`);
    const href = URL.createObjectURL(await response.blob());
    const [name, notes] = JSON.parse(response.headers.get("X-Shutplan-File"));
    html("a", { href, download: name }).click();
    tell(notes.join("\n"));
    setTimeout(() => URL.revokeObjectURL(href), 60e3);
  });
}

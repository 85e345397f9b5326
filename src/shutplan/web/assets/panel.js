// The chosen job's facts and fields, and the rules that the plan breaks.

const MOST_RULES_SHOWN = 25;
const jobNamed = (name) => data.jobs.find((job) => job.id === name) ?? null;

/** A date field changes with each digit typed, so a field counts only once it is left or entered. */
function settled(send) {
  function settle({ target }) {
    if (!target.isConnected || target.value === target.defaultValue || !target.checkValidity()) return;
    target.defaultValue = target.value;
    send(target);
  }
  return { onblur: settle, onkeydown: (event) => event.key === "Enter" && settle(event) };
}

function jobFields(job) {
  const change = (action, values) =>
    act(action, { job: job.id, ...values }).then((done) => done || drawJob());
  const tick = (name, action, checked) => {
    const onchange = (event) => change(action, { on: event.target.checked });
    return html(
      "label",
      {},
      html("input", { type: "checkbox", name: action, checked: checked ? "" : null, onchange }),
      ` ${name}`,
    );
  };
  const duration = { name: "duration", type: "number", min: 0, required: "", value: job.duration };
  return html(
    "fieldset",
    { disabled: board.solve ? "" : null },
    field(
      "Start",
      periodInput(
        "start",
        job.start,
        settled((input) => change("move", { start: periodIn(input) })),
      ),
    ),
    field(
      `Work (${data.units.period}s)`,
      html("input", {
        ...duration,
        ...settled((input) => change("duration", { duration: input.valueAsNumber })),
      }),
    ),
    html(
      "div",
      { class: "actions" },
      job.start !== null && [tick("Pinned", "pin", job.pinned), tick("Has started", "started", job.started)],
      job.optional &&
        job.start !== null &&
        !job.started &&
        html("button", { onclick: () => change("skip") }, "Leave out"),
      isMoved(job) && html("button", { onclick: () => change("move", { start: job.planned }) }, "Put back"),
      job.added && html("button", { onclick: () => change("remove") }, "Remove"),
    ),
  );
}

function drawJob() {
  const job = state.job;
  if (!job) {
    const hint =
      "Drag a job to try another start, or choose one with ↑\u00a0↓, move it with ←\u00a0→ and keep it with Enter. " +
      "Green starts gain, orange ones lose, and a red line marks those that break a rule.";
    return byId("job").replaceChildren(html("h2", {}, "What if?"), html("p", { class: "hint" }, hint));
  }
  const uses = Object.entries(job.uses).map(([name, used]) => `${amount(used)} ${name}`);
  const [name, ...facts] = [...describeJob(job), uses.length && `Uses ${uses.join(", ")}`].filter(Boolean);
  const focused = byId("job").contains(document.activeElement) && document.activeElement.name;
  byId("job").replaceChildren(
    html("h2", {}, name),
    ...facts.map((fact) => html("div", { class: "hint" }, fact)),
    jobFields(job),
  );
  if (focused) byId("job").querySelector(`[name="${focused}"]`)?.focus();
}

function drawRules() {
  const { broken, violations } = state.trial?.figures ?? data;
  const item = ({ message, jobs }) => {
    const job = jobNamed(jobs[0]);
    return html(
      "li",
      {},
      job
        ? html("button", { class: "plain", onclick: () => revealJob(job) }, sentence(message))
        : sentence(message),
    );
  };
  const shown = violations.slice(0, MOST_RULES_SHOWN);
  const parts = [
    html(
      "h2",
      {},
      `${state.trial?.figures ? "This would break" : "This plan breaks"} ${counted(broken, "rule")}`,
    ),
    html(
      "ul",
      {},
      shown.map(item),
      broken > shown.length && html("li", {}, `And ${amount(broken - shown.length)} more.`),
    ),
  ];
  byId("rules").replaceChildren(...(broken ? parts : []));
}

/** Each Enter in the search box goes to the next job that matches. */
function findNext(event) {
  const wanted = event.target.value.trim().toLowerCase();
  if (event.key !== "Enter" || !wanted) return;
  const found = data.jobs.filter((job) => matches(job, wanted));
  tell(found.length ? "" : "No job matches.");
  if (found.length) revealJob(found[(found.indexOf(state.job) + 1) % found.length]);
}

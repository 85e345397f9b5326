// The tables: outages and the cut in the chosen period, the two rankings of assets, and the jobs.

const MOST_PRINTED_ROWS = 300;
const PARTNER_LETTERS = 30;

/**
 * A table that shows its first rows and offers the rest. A column has a `name`, a `cell` and, to be
 * sortable, a `key`. Returns a function that takes the rows.
 */
function table(place, columns, { first, noun, empty, sortBy = null, printed = first }) {
  let [rows, shown, descending] = [[], first, true];

  function header(column) {
    const sort = () => {
      descending = column === sortBy ? !descending : column.class === "number";
      sortBy = column;
      draw();
      place.querySelector("[aria-sort] button").focus();
    };
    const direction = column === sortBy ? (descending ? "descending" : "ascending") : null;
    return html(
      "th",
      { class: column.class, scope: "col", "aria-sort": direction },
      column.key ? html("button", { onclick: sort }, column.name) : column.name,
    );
  }

  function sorted() {
    if (!sortBy) return rows;
    const compare = (a, b) => (typeof a === "string" ? byName(a, b) : (a > b) - (a < b));
    const keyed = rows.map((row) => [sortBy.key(row), row]);
    return keyed.sort(([a], [b]) => (descending ? compare(b, a) : compare(a, b))).map(([, row]) => row);
  }

  function draw() {
    if (!rows.length) return place.replaceChildren(html("p", { class: "hint" }, empty));
    const visible = sorted().slice(0, state.printing ? Math.max(shown, printed) : shown);
    const line = (row) =>
      html(
        "tr",
        {},
        columns.map((column) => html("td", { class: column.class }, column.cell(row))),
      );
    const more = () => {
      shown *= 5;
      draw();
    };
    place.replaceChildren(
      html(
        "table",
        {},
        html("thead", {}, html("tr", {}, columns.map(header))),
        html("tbody", {}, visible.map(line)),
      ),
    );
    if (visible.length === rows.length) return;
    const count = `${amount(visible.length)} of ${counted(rows.length, noun)}`;
    place.append(html("p", { class: "count" }, count, html("button", { onclick: more }, "Show more")));
  }

  watch(["printing"], draw);
  return (given) => {
    rows = given;
    draw();
  };
}

const jobLink = (job) => html("button", { onclick: () => revealJob(job) }, job.id);
const numeric = (name, key, cell = (row) => amount(key(row))) => ({ name, key, cell, class: "number" });
const textual = (name, key, cell = key) => ({ name, key, cell });
const dated = (name, key) => ({
  name,
  class: "date",
  key: (job) => key(job) ?? Infinity,
  cell: (job) => (key(job) === null ? "–" : periodName(key(job))),
});

function startPeriodTables() {
  const outages = table(
    byId("outages"),
    [
      textual("Job", (job) => job.id, jobLink),
      textual(
        "Takes out",
        (job) => takenOut(job) + (job.reduction < 1 ? ` (${amount(100 * job.reduction)}%)` : ""),
      ),
      numeric("Job’s cost", (job) => job.cost),
    ],
    { first: 8, noun: "job", empty: "No job runs in this period." },
  );
  const cut =
    drawing &&
    table(
      byId("cut"),
      [
        textual("Asset", (item) => assetName(item.asset)),
        textual("State", (item) => (item.jobs.length ? (item.left ? "reduced" : "closed") : "full")),
        numeric("Carries", (item) => item.left),
        numeric("Normally", (item) => item.full),
      ],
      { first: 8, noun: "asset", empty: "Nothing connects a source to a sink." },
    );
  return { outages, cut };
}

function drawRankings() {
  const rank = (id, name, key, share, empty) => {
    const assets = data.assets
      .filter((asset) => key(asset) > 0)
      .sort((a, b) => key(b) - key(a) || b.loss - a.loss);
    const meter = (asset) =>
      html("div", { class: "meter", style: `width: ${(100 * key(asset)) / key(assets[0])}%` });
    table(
      byId(id),
      [
        textual("Asset", assetName),
        { name: "", cell: meter, class: "wide" },
        numeric(name, key, (asset) => amount(key(asset) >= 100 ? Math.round(key(asset)) : key(asset))),
        numeric("Share", key, (asset) => `${(100 * share(asset)).toFixed(1)}%`),
      ],
      { first: 10, noun: "asset", empty },
    )(assets);
  };
  const always = data.assets.filter((asset) => asset.bottleneck === data.horizon).length;
  if (always > 10) byId("always").textContent = `${amount(always)} assets always are.`;
  const loss = data.assets.reduce((sum, asset) => sum + asset.loss, 0);
  rank(
    "by-bottleneck",
    UNITS,
    (asset) => asset.bottleneck,
    (asset) => asset.bottleneck / data.horizon,
    "Nothing flows.",
  );
  rank(
    "by-loss",
    "Loss",
    (asset) => asset.loss,
    (asset) => asset.loss / loss,
    "Maintenance costs no flow at all.",
  );
}

/** A column of links to other jobs. The first few are named, and a click names the rest. */
function partners(name, of) {
  const links = (indices) => indices.map((index, place) => [place > 0 && ", ", jobLink(data.jobs[index])]);
  const cell = (job) => {
    const all = (event) => event.target.parentNode.replaceWith(html("span", {}, links(of(job))));
    let letters = 0;
    const named = of(job).filter(
      (index, place) => (letters += data.jobs[index].id.length + 2) <= PARTNER_LETTERS || !place,
    );
    const more = of(job).length - named.length;
    return html(
      "span",
      {},
      links(named),
      more > 0 && [" ", html("button", { class: "more", onclick: all }, `+${more} more`)],
    );
  };
  return textual(name, (job) => data.jobs[of(job)[0]]?.id ?? "", cell);
}

function startJobTable() {
  const cost = numeric(
    "Cost",
    (job) => job.cost,
    (job) => html("span", { class: job.cost ? "strong" : null }, amount(job.cost)),
  );
  const shift = (job) => (isMoved(job) ? job.start - job.planned : 0);
  const moves = [
    dated("Today", (job) => job.planned),
    numeric(
      "Moved",
      (job) => Math.abs(shift(job)),
      (job) => (shift(job) ? (shift(job) > 0 ? "+" : "−") + Math.abs(shift(job)) : ""),
    ),
  ];
  const show = table(
    byId("job-table"),
    [
      textual(
        "Job",
        (job) => job.id,
        (job) => [jobLink(job), job.broken && html("b", {}, " ✕ breaks a rule")],
      ),
      textual("Takes out", takenOut),
      dated("Start", (job) => job.start),
      numeric(UNITS, (job) => job.duration),
      ...(data.jobs.some((job) => job.planned !== null) ? moves : []),
      cost,
      numeric("Alone", (job) => job.alone),
      partners("Hides behind", (job) => job.behind),
      ...(data.jobs.some((job) => job.worsened.length)
        ? [partners("Worsened by", (job) => job.worsened)]
        : []),
    ],
    { first: 30, printed: MOST_PRINTED_ROWS, noun: "job", empty: "No job matches.", sortBy: cost },
  );
  const filters = {
    all: () => true,
    costly: (job) => job.cost > 0,
    hidden: (job) => job.behind.length > 0,
    moved: isMoved,
    broken: (job) => job.broken,
    running: (job) => runsIn(job, state.period),
  };

  function filter() {
    const wanted = byId("search").value.trim().toLowerCase();
    const words = (job) =>
      [job.id, takenOut(job), ...job.extra.map(([, value]) => value)].join("\n").toLowerCase();
    show(
      data.jobs.filter(filters[byId("show").value]).filter((job) => !wanted || words(job).includes(wanted)),
    );
  }

  byId("search").oninput = byId("show").onchange = filter;
  watch(["period"], () => byId("show").value === "running" && filter());
  filter();
}

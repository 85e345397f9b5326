// The files as they were read: each column's meaning, which can be corrected, and each error at its cell.

const columnLetters = (index) =>
  (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
const cellId = ({ table, row, column }) => `cell-${table}-${row ?? "all"}-${column ?? "all"}`;

function replaceFiles(slot, files) {
  inTurn(async () => {
    showBoard(await ask(`/${board.id}/files`, filesForm(files, { slot, revision: board.revision })));
    showPage("files");
  });
}

function slotBox(slot, title, names, otherwise) {
  const onchange = (event) => replaceFiles(slot, [...event.target.files]);
  const input = html("input", {
    type: "file",
    id: `upload-${slot}`,
    multiple: slot === "problem" ? "" : null,
    tabindex: -1,
    onchange,
  });
  return html(
    "div",
    { class: "slot" },
    html("p", {}, html("small", {}, title), names?.join(", ") ?? otherwise),
    input,
    html("button", { onclick: () => input.click() }, names ? "Replace" : "Choose a file"),
    slot === "jobs" && names && html("button", { onclick: () => replaceFiles(slot, []) }, "Remove"),
  );
}

/** A column's meaning and unit. A correction is kept for its own table alone. */
function meaningFields(table, { heading, meaning, unit, measured }) {
  const key = `${table.role}: ${heading}`;
  const correct = (value) => act("read", { columns: { [key]: value } }).then((done) => done || drawFiles());
  const uses = table.role === "jobs" ? board.files.resources.map((name) => `uses: ${name}`) : [];
  const names = [...new Set([meaning, ...table.fields, ...uses])]
    .filter((name) => name && name !== "ignore")
    .sort(byName);
  const choices = [["ignore", "not used"], ...names.map((name) => [name, name.replaceAll("_", " ")])];
  if (key in (board.files.options.columns ?? {})) choices.push(["", "as first read"]);
  const menu = html(
    "select",
    { "aria-label": `Meaning of ${heading}`, onchange: () => correct(menu.value) },
    options(choices),
  );
  menu.value = meaning ?? "ignore";
  const onchange = ({ target }) =>
    correct(target.value.trim() ? `${meaning} (${target.value.trim()})` : meaning);
  return [
    menu,
    (measured || unit) &&
      html("input", {
        value: unit,
        size: 8,
        placeholder: "unit",
        "aria-label": `Unit of ${heading}`,
        onchange,
      }),
  ];
}

function sheetOf(table, index) {
  const about = table.role
    ? `read as ${table.role}, ${counted(table.records, "row")}${table.leftOut ? `, ${amount(table.leftOut)} left out` : ""}`
    : "not read";
  const title = html(
    "h3",
    { id: cellId({ table: index }), tabindex: -1 },
    table.origin,
    " ",
    html("span", { class: "aside" }, about),
  );
  if (!table.role) return html("div", { class: "sheet" }, title);
  const widest = Math.max(0, largest(table.rows.map(({ cells }) => cells.length)));
  const columns = table.columns.length
    ? table.columns
    : Array.from({ length: widest }, (_, position) => ({ position, meaning: true }));

  /** A cell with the messages that point at it, less the place that they begin with. */
  function cell(tag, row, column, kind, ...contents) {
    const id = cellId({ table: index, row, column });
    const here = board.files.messages.filter((message) => message.kind !== "note" && cellId(message) === id);
    const reasons = here.map(({ text }) =>
      html("small", {}, text.replace(/^.*?, row \d+(, column [A-Z]+)?: /, "")),
    );
    return html(tag, { id, tabindex: -1, class: here[0]?.kind ?? kind }, contents, tag === "td" && reasons);
  }

  const head = (column) =>
    cell(
      "th",
      table.header,
      column.position,
      column.meaning ? "used" : "unused",
      html("span", { class: "aside" }, columnLetters(column.position)),
      " ",
      column.heading,
      column.heading && table.fields.length > 0 && meaningFields(table, column),
    );
  const line = ({ row, why, cells }) =>
    html(
      "tr",
      { class: why ? "left-out" : null },
      cell("th", row, null, null, row + 1),
      columns.map(({ position, meaning }) =>
        cell("td", row, position, meaning ? null : "unused", cells[position]),
      ),
      why && html("td", { class: "why" }, why),
    );
  const corner = cell("th", table.header ?? -1, null, null, table.header === null ? "" : table.header + 1);
  const grid = html(
    "table",
    {},
    html("thead", {}, html("tr", {}, corner, columns.map(head))),
    html("tbody", {}, table.rows.map(line)),
  );
  return html("div", { class: "sheet" }, title, html("div", { class: "scrolls" }, grid));
}

function drawFiles() {
  const { problem, jobs, options: given, messages, tables, errors } = board.files;
  byId("slots").replaceChildren(
    slotBox("problem", "The problem, or its network", problem),
    slotBox("jobs", "The jobs", jobs, "As in the problem’s own files"),
  );
  for (const input of byId("read-options").elements) input.value = given[input.name] ?? "";
  byId("to-plan").disabled = !board.plan;
  const remark = (message) => {
    const place =
      message.table != null &&
      (() => (byId(cellId(message)) ?? byId(cellId({ table: message.table }))).focus());
    const lead = { error: "Error: ", doubt: "Check: " }[message.kind];
    return html(
      "li",
      { class: message.kind },
      lead && html("b", {}, lead),
      message.text,
      " ",
      place && html("button", { class: "plain", onclick: place }, "Show"),
    );
  };
  const unlisted = errors - messages.filter(({ kind }) => kind === "error").length;
  byId("remarks").replaceChildren(
    ...messages.map(remark),
    unlisted > 0 ? html("li", { class: "error" }, `And ${counted(unlisted, "more error")}.`) : "",
  );
  const sheets = tables.map((table, index) => [
    table.role === "jobs" ? 0 : table.role ? 1 : 2,
    sheetOf(table, index),
  ]);
  byId("sheets").replaceChildren(...sheets.sort(([a], [b]) => a - b).map(([, sheet]) => sheet));
}

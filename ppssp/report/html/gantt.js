// The funded projects as a table of bars that can be grouped, sorted, filtered and folded.
// Users' text only ever becomes text nodes.
(() => {
  const data = JSON.parse(document.getElementById("gantt-data").textContent);
  const [grouping, sorting, filter] = ["group", "sort", "filter"].map((id) => document.getElementById(`gantt-${id}`));
  const table = document.getElementById("gantt");
  const OPEN_UP_TO = 60;
  const ORDERS = {
    start: (a, b) => a.start - b.start || a.end - b.end || b.value - a.value,
    value: (a, b) => b.value - a.value,
    cost: (a, b) => b.cost - a.cost,
    name: (a, b) => (a.title || a.name).localeCompare(b.title || b.name, undefined, { numeric: true }),
  };
  const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
  const percent = (time) => `${(100 * time) / data.horizon}%`;
  const formats = { cost: formatOf("cost"), value: formatOf("value") };

  function formatOf(key) {
    const size = data.projects.reduce((most, each) => Math.max(most, Math.abs(each[key])), 0);
    const decimals = size >= 1000 || data.projects.every((each) => Number.isInteger(each[key])) ? 0 : 2;
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    return new Intl.NumberFormat("en-US", size < 1 ? { maximumSignificantDigits: 4 } : digits).format;
  }

  function add(parent, tag, className = "", text = "", style = {}) {
    const node = parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
    Object.assign(node.style, style);
    return node;
  }

  function addRow(body, className, item) {
    const row = add(body, "tr", className);
    const name = add(row, "td", "text");
    for (const text of [item.from, item.to]) add(row, "td", "number", text);
    if (data.cost) add(row, "td", "number", formats.cost(item.cost));
    add(row, "td", "number", item.value === undefined ? "" : formats.value(item.value));
    const track = add(row, "td", "track");
    for (const [time] of data.ticks) add(track, "u", "", "", { left: percent(time) });
    return { row, name, track };
  }

  function addBar(track, item, background, opacity = 1) {
    const place = { left: percent(item.start), width: percent(item.end - item.start), background, opacity };
    const bar = add(track, "i", item.start === item.end ? "milestone" : "", "", place);
    if (item.name) bar.title = `${item.name}: ${item.from} to ${item.to}`;
  }

  function addFold(parent, text, open, show) {
    const button = add(parent, "button", "fold", text);
    button.fold = (state) => (button.setAttribute("aria-expanded", state), show(state));
    button.onclick = () => button.fold(button.getAttribute("aria-expanded") !== "true");
    button.fold(open);
  }

  function addProject(body, project, colour, open) {
    const { row, name, track } = addRow(body, "project", project);
    const label = project.title || project.name;
    if (project.tasks.length) {
      addBar(track, project, colour, 0.25);
      for (const task of project.tasks) addBar(track, task, colour);
      let rows = [];
      addFold(name, label, open, (state) => {
        rows.forEach((each) => each.remove());
        rows = state ? project.tasks.map((task) => addTask(body, task, colour)) : [];
        row.after(...rows);
      });
    } else {
      addBar(track, project, colour);
      name.append(label);
    }
    add(name, "small", "", [project.title && project.name, project.mode].filter(Boolean).join(", "));
  }

  function addTask(body, task, colour) {
    const { row, name, track } = addRow(body, "task", task);
    name.append(task.name);
    add(name, "small", "", task.mode);
    addBar(track, task, colour);
    return row;
  }

  // A group's bar is darker where more of its projects are running.
  function addGroup(body, label, projects, colour, open) {
    const first = projects.reduce((a, b) => (b.start < a.start ? b : a));
    const last = projects.reduce((a, b) => (b.end > a.end ? b : a));
    const totals = { from: first.from, to: last.to, cost: sum(projects, "cost"), value: sum(projects, "value") };
    const { name, track } = addRow(body, "group", totals);
    const times = [...new Set(projects.flatMap((each) => [each.start, each.end]))].sort((a, b) => a - b);
    const counts = times.map((time) => projects.filter((each) => each.start <= time && time < each.end).length);
    const most = Math.max(...counts);
    counts.forEach((count, k) => {
      if (count) addBar(track, { start: times[k], end: times[k + 1] }, colour, 0.2 + (0.8 * count) / most);
    });
    addFold(name, `${label} (${projects.length})`, open, (state) => body.classList.toggle("folded", !state));
  }

  function groupsOf(projects, keyOf) {
    const groups = new Map();
    for (const each of projects) groups.has(keyOf(each)) ? groups.get(keyOf(each)).push(each) : groups.set(keyOf(each), [each]);
    return [...groups];
  }

  function draw() {
    const words = filter.value.toLowerCase().split(/\s+/);
    const textOf = (each) => [each.name, each.title, each.mode, ...each.groups].join(" ").toLowerCase();
    const shown = data.projects.filter((each) => words.every((word) => textOf(each).includes(word)));
    const keyOf = (each) => (grouping.value === "start" ? `Starting ${each.from}` : each.groups[grouping.value]);
    const groups = groupsOf(shown.sort(ORDERS[sorting.value]), keyOf);
    const colours = new Map(data.colours[grouping.value]);
    const byCost = groupsOf(data.projects, keyOf).sort((a, b) => sum(b[1], "cost") - sum(a[1], "cost")).map(([key]) => key);
    if (grouping.value === "start") groups.sort((a, b) => a[1][0].start - b[1][0].start);
    else if (sorting.value === "name") groups.sort((a, b) => a[0].localeCompare(b[0]));
    else if (sorting.value === "value") groups.sort((a, b) => sum(b[1], "value") - sum(a[1], "value"));
    else groups.sort((a, b) => byCost.indexOf(a[0]) - byCost.indexOf(b[0]));
    const withTasks = shown.reduce((count, each) => count + 1 + each.tasks.length, 0) <= OPEN_UP_TO;
    for (const body of [...table.tBodies]) body.remove();
    for (const [label, projects] of groups) {
      const body = add(table, "tbody");
      const colour = colours.get(label) || (colours.size ? data.grey : data.plain);
      if (label !== undefined) addGroup(body, label, projects, colour, shown.length <= OPEN_UP_TO || groups.length === 1);
      for (const project of projects) addProject(body, project, colour, withTasks);
    }
    const count = shown.length < data.projects.length ? `${shown.length} of ${data.projects.length} match “${filter.value}”` : "";
    document.getElementById("gantt-count").textContent = count;
  }

  const axis = table.querySelector("th.track");
  for (const [time, name] of data.ticks) add(axis, "span", "", name, { left: percent(time) });
  if (!data.tags.length && data.projects.length > OPEN_UP_TO) grouping.value = "start";
  for (const control of [grouping, sorting, filter]) control.addEventListener("input", draw);
  for (const [id, state] of [["gantt-open", true], ["gantt-close", false]]) {
    document.getElementById(id).onclick = () => table.querySelectorAll(".fold").forEach((button) => button.fold(state));
  }
  draw();
})();

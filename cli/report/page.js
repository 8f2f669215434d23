// Builds the document from the report: the verdict, then each section.

function overviewNodes() {
  const verdict = element("div", `verdict ${report.grade}`, element("p", "", report.verdict));
  if (report.notes.length > 0) {
    verdict.append(element("ul", "", ...report.notes.map((note) => element("li", "", note))));
  }
  const facts = report.facts.map(([label, value]) =>
    element("div", "", element("dt", "", label), element("dd", "", value)),
  );
  return [element("h1", "", report.title), verdict, element("dl", "facts", ...facts)];
}

function barCell(value, largest) {
  const bar = element("div", value > 0 ? "positive" : "");
  const percent = largest > 0 ? (50 * Math.abs(value)) / largest : 0;
  bar.style.width = `${percent}%`;
  bar.style.marginLeft = `${value > 0 ? 50 : 50 - percent}%`;
  return element("td", "bar", bar);
}

function tableNode({ header, rows, bars }) {
  const largest = bars.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const row = (tag, cells, extra) => {
    const nodes = cells.map((cell) => element(tag, "", cell));
    if (bars.length > 0) nodes.splice(1, 0, extra());
    return element("tr", "", ...nodes);
  };
  const table = element("table", "", row("th", header, () => element("th")));
  rows.forEach((cells, n) => table.append(row("td", cells, () => barCell(bars[n], largest))));
  return element("div", "table", table);
}

/** A matrix as coloured cells, row 1 on top. A click on a cell calls `choose`. */
function mapNode(map, choose) {
  const decibels = storedArray(map.decibels);
  const high = decibels.reduce((a, b) => Math.max(a, b));
  const low = Math.max(high - 80, decibels.reduce((a, b) => Math.min(a, b)));
  const side = Math.max(1, Math.floor(290 / map.size));
  const canvas = element("canvas", "map");
  canvas.width = canvas.height = side * map.size;
  const context = canvas.getContext("2d");
  const drawn = side > 12 ? side - 2 : side;
  decibels.forEach((value, n) => {
    context.fillStyle = `rgb(${heat((value - low) / (high - low || 1))})`;
    context.fillRect(side * Math.floor(n / map.size), side * (n % map.size), drawn, drawn);
  });
  const readout = element("div", "readout");
  const place = (pixel) => Math.max(0, Math.min(map.size - 1, Math.floor(pixel / side)));
  const cell = (event) => place(event.offsetY) + map.size * place(event.offsetX);
  canvas.onmousemove = (event) => {
    const name = `S(${place(event.offsetY) + 1},${place(event.offsetX) + 1})`;
    const absent = map.choices[cell(event)] < 0 ? ", not plotted in this page" : "";
    readout.textContent = `${name} ${quantity(decibels[cell(event)], "dB", 3)}${absent}`;
  };
  canvas.onclick = (event) => map.choices[cell(event)] >= 0 && choose(map.choices[cell(event)]);
  const key = `Blue ${quantity(low, "dB", 3)}, yellow ${quantity(high, "dB", 3)}. Click an entry to plot it.`;
  return element("figure", "", element("h3", "", map.title), element("div", "legend", key), canvas, readout);
}

/** Appends the section, and returns a function that draws its figures. */
function addSection(main, section) {
  const views = section.figures.map((figure) => new FigureView(figure));
  const selector = element("select");
  selector.setAttribute("aria-label", section.title);
  for (const choice of section.choices) selector.append(element("option", "", choice));
  const choose = (choice) => {
    selector.selectedIndex = choice;
    for (const view of views) view.show(choice);
  };
  selector.onchange = () => choose(selector.selectedIndex);

  const figures = element("div", "figures", ...views.map((view) => view.node));
  if (section.map) figures.append(mapNode(section.map, choose));
  const node = element("section", "", element("h2", "", section.title), element("p", "", section.text));
  if (section.choices.length > 1) node.append(selector);
  node.append(figures, ...section.tables.map(tableNode));
  main.append(node);
  return () => choose(section.first);
}

function buildPage() {
  document.title = `${report.title} – snpice`;
  const main = document.querySelector("main");
  main.append(...overviewNodes());
  // Every section is laid out before any is drawn, so that the plots get their final widths.
  for (const draw of report.sections.map((section) => addSection(main, section))) draw();
  const hint = "Drag across a plot to zoom, shift-drag to pan, double-click to reset. Click a name to hide or show its trace.";
  main.append(element("p", "hint", `${hint} Made by snpice ${report.version}.`));
}

buildPage();

// Appended to a report by report_test.cpp. It uses the page as a reader would, and leaves what it
// saw as JSON in a comment.
function probe() {
  const inked = (canvas) =>
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.filter(Boolean).length;
  const describe = (figure) => {
    const { graph } = figure.querySelector(".plot");
    const last = graph.numRows() - 1;
    return {
      traces: [...figure.querySelectorAll(".legend button")].map((button) => button.textContent),
      ink: inked(figure.querySelector("canvas")),
      rows: last + 1,
      last: Array.from({ length: graph.numColumns() }, (_, n) => graph.getValue(last, n)),
      range: graph.yAxisRange(),
    };
  };
  const plots = [...document.querySelectorAll(".plot")];
  const figures = Object.fromEntries(
    plots.map((plot) => [plot.parentNode.querySelector("h3").textContent, describe(plot.parentNode)]),
  );

  const mouse = (target, type, x, y) => {
    const box = target.getBoundingClientRect();
    const place = { clientX: box.left + x * box.width, clientY: box.top + y * box.height };
    target.dispatchEvent(new MouseEvent(type, { ...place, bubbles: true, view: window }));
  };
  const span = () => plots[0].graph.xAxisRange()[1] - plots[0].graph.xAxisRange()[0];
  const whole = span();
  const surface = plots[0].graph.mouseEventElement_;
  mouse(surface, "mousemove", 0.5, 0.5);
  const readout = plots[0].nextSibling.textContent;
  mouse(surface, "mousedown", 0.4, 0.5);
  mouse(surface, "mousemove", 0.6, 0.5);
  mouse(surface, "mouseup", 0.6, 0.5);
  const zoomed = span() / whole;
  for (const type of ["mousedown", "mouseup", "dblclick"]) mouse(surface, type, 0.5, 0.5);
  const reset = span() / whole;

  const map = document.querySelector("canvas.map");
  if (map) mouse(map, "click", 0.001, 0.999);
  const selector = document.querySelector("select");
  return {
    opening: document.querySelector("h1").nextSibling.firstChild.textContent,
    text: document.querySelector("main").textContent,
    notice: document.querySelector("footer").textContent.includes("Permission is hereby granted"),
    strays: document.querySelectorAll("img, b, main script").length,
    requests: performance.getEntriesByType("resource").length,
    figures,
    readout,
    zoomed,
    reset,
    choices: selector?.length ?? 0,
    chosen: selector?.value ?? "",
  };
}

let seen;
try {
  seen = probe();
} catch (error) {
  seen = { error: String(error.stack) };
}
document.documentElement.replaceChildren(document.createComment(`SEEN${JSON.stringify(seen)}SEEN`));

// Plotly takes seconds to start, so it is run only when a chart comes near the screen or goes to the printer.
(() => {
  const charts = [...document.querySelectorAll(".plotly-graph-div")];
  const hidden = ["select2d", "lasso2d", "sendChartToCloud"];
  const config = { displaylogo: false, responsive: true, modeBarButtonsToRemove: hidden };
  const PAPER_WIDTH = 680;

  function draw() {
    if (window.Plotly) return;
    document.head.appendChild(document.createElement("script")).text = document.getElementById("plotly").text;
    for (const chart of charts) Plotly.newPlot(chart, { ...JSON.parse(chart.nextElementSibling.text), config });
  }

  const watcher = new IntersectionObserver((seen) => seen.some((each) => each.isIntersecting) && draw(), { rootMargin: "200px" });
  for (const chart of charts) watcher.observe(chart);
  for (const [event, width] of [["beforeprint", PAPER_WIDTH], ["afterprint", null]]) {
    addEventListener(event, () => {
      draw();
      for (const chart of charts) Plotly.relayout(chart, { width });
    });
  }
})();

// Redraws each viewer's charts when the reader chooses, unfolds one, or changes the width of the page.
for (const viewer of document.querySelectorAll(".viewer")) {
  const views = JSON.parse(viewer.querySelector(":scope > script").textContent);
  const option = (name) => viewer.querySelector(`[name=${name}]`)?.selectedOptions[0];

  const marksOf = (chart) => {
    const chosen = [["orange", !chart.alone && option("rival")], ["blue", option("procedure")]];
    const own = chosen.flatMap(([colour, each]) =>
      (each && Object.hasOwn(chart.procedures, each.value) ? chart.procedures[each.value] : []).map((mark) => ({
        colour,
        label: mark.kind === "line" && !chart.alone ? each.text : "",
        ...mark,
      })),
    );
    return [...chart.marks, ...own];
  };

  const draw = (place) => {
    const view = views[option("model")?.index ?? 0];
    const charts = view.charts.filter((each) => each.place === place.dataset.place && each.measure === option("measure")?.index);
    const cells = charts.map(() => document.createElement("div"));
    const legend = place.previousElementSibling;
    place.replaceChildren(...cells);
    place.dataset.count = charts.length;
    legend.replaceChildren();
    const shown = charts.flatMap((chart, n) => {
      const width = cells[n].clientWidth || 340;
      const [svg, marks] = drawChart(chart, marksOf(chart), width, viewer.dataset.empty);
      cells[n].append(svg);
      if (crowded(marks, width)) {
        const key = cells[n].appendChild(Object.assign(document.createElement("ol"), { className: "key" }));
        key.append(...namesOf(marks).map((name) => Object.assign(document.createElement("li"), { textContent: name })));
      }
      if (place.dataset.place !== "indices") return marks;
      drawLegend(cells[n].appendChild(legend.cloneNode()), marks);
      return [];
    });
    drawLegend(legend, shown);
    if (!charts.length) place.textContent = viewer.dataset.empty;
    for (const about of viewer.querySelectorAll(".about")) about.textContent = view.note;
    place.drawnAt = place.clientWidth;
  };

  const places = viewer.querySelectorAll(".charts");
  const redraw = () => places.forEach(draw);
  const resized = () => places.forEach((place) => place.clientWidth !== place.drawnAt && draw(place));
  redraw();
  viewer.addEventListener("input", redraw);
  viewer.addEventListener("toggle", resized, true);
  addEventListener("resize", resized);
  matchMedia("print").addEventListener("change", resized);
}

// Paper cannot unfold, so the findings and scores are printed open.
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details.printed:not([open])");
  closed.forEach((each) => (each.open = true));
  addEventListener("afterprint", () => closed.forEach((each) => (each.open = false)), { once: true });
});

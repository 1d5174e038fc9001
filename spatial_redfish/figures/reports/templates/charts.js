// Draws a chart of charts.py as SVG, with axes that fit its marks.
const COLOURS = { blue: "#0072B2", orange: "#D55E00", black: "#22272e", grey: "#666666" };
const LINE = 14;
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px system-ui, sans-serif" });
const measure = (text) => ruler.measureText(text).width;

function shape(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) element.setAttribute(name, value);
  element.textContent = text;
  parent?.append(element);
  return element;
}

function wrapped(text, width) {
  const lines = [];
  for (const word of text ? text.split(" ") : []) {
    if (lines.length && measure(`${lines.at(-1)} ${word}`) <= width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// Bands may run off the top, so that a few very good futures do not flatten the medians.
function extent(marks, side, axis) {
  const of = (test, key = side) =>
    marks.filter(test).flatMap((mark) => mark[key] ?? []).filter((x) => x !== null && (!axis.log || x > 0));
  const firm = of((mark) => ["line", "dots"].includes(mark.kind) || mark.always);
  if (!firm.length) return null;
  let [low, high] = [Math.min(...firm), Math.max(...firm)];
  if (side === "y") {
    const bands = (mark) => mark.kind === "band";
    low = Math.min(low, ...of(bands, "low"));
    high = Math.max(high, Math.min(Math.max(high, ...of(bands)), axis.zero ? 1.4 * high : Infinity));
  }
  if (axis.zero) low = Math.min(low, 0);
  if (axis.span) low = Math.max(low, high / axis.span);
  const near = (x) => (axis.log ? x > low / 5 && x < 5 * high : x > 2 * low - high && x < 2 * high - low);
  const levels = of((mark) => mark.kind === "level").filter(near);
  return [Math.min(low, ...levels), Math.max(high, ...levels)];
}

function scale(axis, limits, start, end, spacing, roomy) {
  const flat = axis.log ? Math.log10 : (x) => x;
  let [low, high] = limits.map(flat);
  const margin = (high - low) * (roomy ? 0.08 : 0.03) || Math.abs(high) * 0.1 || 1;
  [low, high] = [axis.zero && low === 0 ? 0 : low - margin, high + margin];
  const most = Math.max(2, Math.abs(end - start) / spacing);
  let ticks = [];
  if (axis.log && high - low > 0.7) {
    const factors = 3 * (high - low) > most + 1 ? [1] : [1, 2, 5];
    const stride = Math.ceil((high - low) / (most + 1));
    for (let power = Math.floor(low); power <= high; power += stride) ticks.push(...factors.map((x) => x * 10 ** power));
  } else {
    const [first, last] = axis.log ? [10 ** low, 10 ** high] : [low, high];
    const least = Math.max((last - first) / most, axis.whole ? 1 : 0);
    const step = [1, 2, 5, 10].map((x) => x * 10 ** Math.floor(Math.log10(least))).find((x) => x >= least);
    for (let n = Math.ceil(first / step); n * step <= last; n++) ticks.push(n * step + 0);
  }
  const within = (x) => flat(x) >= low && flat(x) <= high;
  const style = { style: axis.percent ? "percent" : "decimal", maximumSignificantDigits: 6, useGrouping: !axis.whole };
  const [from, to] = axis.reversed ? [end, start] : [start, end];
  return {
    within,
    ticks: ticks.filter(within),
    text: new Intl.NumberFormat(document.documentElement.lang, style).format,
    at: (x) => +Math.min(Math.max(from + ((to - from) * (flat(x) - low)) / (high - low), -1e4), 1e4).toFixed(1),
  };
}

// Returns whether any of it shows.
function drawMark(parent, mark, x, y) {
  const colour = COLOURS[mark.colour ?? "grey"] ?? mark.colour;
  const stroke = { fill: "none", stroke: colour, "stroke-dasharray": mark.dash };
  const points = (key) => mark.x.map((each, n) => [each, mark[key][n]]).filter((pair) => !pair.includes(null)).map(([a, b]) => [x.at(a), y.at(b)]);
  if (mark.kind === "level") {
    if (!(mark.x ? x.within(mark.x[0]) : y.within(mark.y[0]))) return false;
    shape(parent, "path", { ...stroke, d: mark.x ? `M${x.at(mark.x[0])} 0v2000` : `M0 ${y.at(mark.y[0])}h4000` });
  } else if (mark.kind === "zone") {
    const [[left, bottom], [right, top]] = points("y");
    shape(parent, "path", { d: `M${left} ${bottom}H${right}V${top}H${left}Z`, fill: colour, opacity: 0.08 });
  } else if (mark.kind === "band") {
    shape(parent, "polygon", { points: [...points("y"), ...points("low").reverse()].join(" "), fill: colour, opacity: 0.16 });
  } else if (mark.kind === "dots") {
    for (const [cx, cy] of points("y")) {
      if (mark.shape) shape(parent, "path", { ...stroke, "stroke-width": 2.6, d: `M${cx - 4.5} ${cy - 4.5}l9 9m0 -9l-9 9` });
      else shape(parent, "circle", { cx, cy, r: mark.size, fill: colour, opacity: mark.size < 2 ? 0.4 : 1 });
    }
  } else {
    const weight = mark.kind === "bar" ? { "stroke-width": 4, opacity: 0.3 } : { "stroke-width": mark.width ?? 2 };
    shape(parent, "polyline", { ...stroke, ...weight, "stroke-linejoin": "round", points: points("y").join(" ") });
  }
  return true;
}

// Where there is little room for their names, dots are numbered, and a list gives the names.
const namesOf = (marks) => marks.flatMap((mark) => mark.names ?? []);
const crowded = (marks, width) => namesOf(marks).join("").length > width / 3;

// Each name goes to the nearest free place. One that finds none can still be read by pointing at its dot.
function nameDots(parent, marks, x, y, [left, top, right, bottom], numbered) {
  const dots = marks.flatMap((mark) => (mark.names ?? []).map((name, n) => [x.at(mark.x[n]), y.at(mark.y[n]), name]));
  const taken = dots.map(([a, b]) => [a, b, 5, 5]);
  for (const [n, [a, b, name]] of dots.entries()) {
    const text = numbered ? `${n + 1}` : name.length > 44 ? `${name.slice(0, 43)}…` : name;
    const half = measure(text) / 2 + 2;
    const places = [8, 18, 30, 44, 60, 80].flatMap((reach) =>
      [0, 180, 270, 90, 330, 30, 210, 150, 300, 60, 240, 120].map((degrees) => {
        const [across, down] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
        return [a + across * (reach + half), b + down * (reach + LINE / 2), reach];
      }),
    );
    const inside = ([u, v]) => u - half > left && u + half < right && v - 7 > top && v + 7 < bottom;
    const clear = ([u, v]) => taken.every(([p, q, wide, high]) => Math.abs(u - p) >= half + wide || Math.abs(v - q) >= 7 + high);
    const place = places.find((each) => inside(each) && clear(each));
    shape(shape(parent, "circle", { cx: a, cy: b, r: 8, opacity: 0 }), "title", {}, name);
    if (!place) continue;
    const [u, v, reach] = place;
    const end = [Math.min(Math.max(a, u - half), u + half), Math.min(Math.max(b, v - 6), v + 6)];
    if (reach > 8) parent.prepend(shape(null, "path", { d: `M${a} ${b}L${end}`, stroke: "#aaa" }));
    shape(parent, "text", { x: u, y: v + 4, "text-anchor": "middle", class: "name" }, text);
    taken.push([u, v, half, 7]);
  }
}

// Returns the picture, and the marks that show in it.
function drawChart(chart, marks, width, empty) {
  const svg = shape(null, "svg", { role: "img", "aria-label": [chart.title, chart.y.label].filter(Boolean).join(": ") });
  const titles = wrapped(chart.title, width / 1.2), ups = wrapped(chart.y.label, width), acrosses = wrapped(chart.x.label, width - 50);
  [...titles, ...ups].forEach((line, n) => shape(svg, "text", { y: 13 + 16 * n, class: n < titles.length ? "title" : undefined }, line));
  const top = 16 * (titles.length + ups.length) + 10;
  const bottom = top + (chart.tall ? 380 : Math.min(Math.max(0.5 * width, 170), 230));
  svg.setAttribute("viewBox", `0 0 ${width} ${bottom + 24 + LINE * acrosses.length}`);
  const limits = [extent(marks, "x", chart.x), extent(marks, "y", chart.y)];
  if (limits.includes(null)) {
    shape(svg, "text", { x: width / 2, y: (top + bottom) / 2, "text-anchor": "middle" }, empty);
    return [svg, []];
  }
  const y = scale(chart.y, limits[1], bottom, top, 30, chart.tall);
  const [left, right] = [Math.max(20, ...y.ticks.map((each) => measure(y.text(each)))) + 7, width - 14];
  const x = scale(chart.x, limits[0], left, right, 48, !chart.x.whole);
  for (const tick of y.ticks) {
    shape(svg, "path", { d: `M${left} ${y.at(tick)}H${right}`, stroke: "#e8e8e8" });
    shape(svg, "text", { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, y.text(tick));
  }
  for (const tick of x.ticks) {
    shape(svg, "path", { d: `M${x.at(tick)} ${bottom}v4`, stroke: "#888" });
    shape(svg, "text", { x: x.at(tick), y: bottom + 17, "text-anchor": "middle" }, x.text(tick));
  }
  acrosses.forEach((line, n) => shape(svg, "text", { x: (left + right) / 2, y: bottom + 33 + LINE * n, "text-anchor": "middle" }, line));
  shape(svg, "path", { d: `M${left} ${bottom}H${right}`, stroke: "#888" });
  const box = { x: left, y: top, width: right - left, height: bottom - top + 1 };
  const plot = shape(svg, "svg", { ...box, viewBox: Object.values(box).join(" "), class: "marks" });
  const behind = (mark) => ["zone", "band"].includes(mark.kind);
  const shown = new Set([...marks.filter(behind), ...marks.filter((each) => !behind(each))].filter((mark) => drawMark(plot, mark, x, y)));
  nameDots(plot, marks, x, y, [left, top, right, bottom], crowded(marks, width));
  return [svg, marks.filter((mark) => shown.has(mark))];
}

function drawLegend(parent, marks) {
  const labelled = new Map(marks.filter((mark) => mark.label).map((mark) => [mark.label, mark]));
  const plain = { at: (value) => value, within: () => true };
  for (const [label, mark] of labelled) {
    const [item, key] = [document.createElement("span"), shape(null, "svg", { viewBox: "0 0 22 12", "aria-hidden": true })];
    const sample = { band: { x: [0, 22], y: [0, 0], low: [12, 12] }, dots: { x: [11], y: [6] } }[mark.kind];
    drawMark(key, { ...mark, ...(sample ?? { kind: "line", x: [0, 22], y: [6, 6], width: mark.kind === "level" ? 1 : mark.width }) }, plain, plain);
    item.append(key, label);
    parent.append(item);
  }
}

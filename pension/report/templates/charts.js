// A chart's switches, legend and panels, and the values under the pointer or the arrow keys.
// Text only ever enters the page as text: through `append`, or through Plot.
const PRINT_WIDTH = 680, GAP = 20;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function swatch({ type, colour = GREY, dashed, symbol }) {
  const shape = { Bars: "block", Band: "block band", Points: `point ${symbol}`, Rule: "line dotted" }[type];
  const made = element("span", `swatch ${shape ?? (dashed ? "line dashed" : "line")}`);
  made.style.color = colour;
  return made;
}

function switches(chart, cases, on, redraw) {
  const marks = chart.panels.flatMap((panel) => panel.marks);
  const boxes = cases.map((name) => {
    const box = Object.assign(element("input"), { type: "checkbox", checked: on.has(name) });
    box.onchange = () => (box.checked ? on.add(name) : on.delete(name), redraw());
    return box;
  });
  const labels = cases.map((name, i) => {
    const mark = marks.find((one) => one.case === name);
    return element("label", "", boxes[i], mark ? swatch(mark) : "", name);
  });
  const button = (text, count) => {
    const onclick = () => {
      cases.forEach((name, i) => ((boxes[i].checked = i < count) ? on.add(name) : on.delete(name)));
      redraw();
    };
    return Object.assign(element("button", "", text), { onclick });
  };
  const buttons = cases.length > 2 ? [button("All", cases.length), button("First only", 1)] : [];
  const group = element("div", "switches", ...labels, ...buttons);
  return Object.assign(group, { role: "group", ariaLabel: "Cases shown" });
}

function legend(chart) {
  const marks = chart.panels.flatMap((panel) => panel.marks);
  const named = marks.filter((mark) => mark.name && !mark.case && mark.type !== "Tiles");
  const entries = new Map(named.map((mark) => [mark.name, mark]));
  if (new Set(named.map((mark) => mark.colour)).size < 2 && !marks.some((mark) => mark.case)) entries.clear();
  for (const { ends } of marks) if (ends) entries.set(`From ${ends.join(" to ")}`, { type: "Band" });
  return element("div", "legend", ...[...entries].map(([name, mark]) => element("span", "", swatch(mark), name)));
}

// Lets the pointer, a finger or the arrow keys read a panel's values.
function makeReadable(holder, svg, panel, isOn) {
  const [x, y] = [svg.scale("x"), svg.scale("y")];
  const said = (stop) => Object.entries(stop.says).filter(([place]) => isOn(panel.marks[place]));
  const stops = panel.stops.filter((stop) => said(stop).length);
  const tip = Object.assign(element("div", "tip"), { role: "status" }), guide = element("div", "guide");
  holder.append(guide, tip);
  let current = -1;

  function show(position) {
    const stop = stops[(current = position)];
    holder.classList.toggle("reading", Boolean(stop));
    if (!stop) return tip.replaceChildren();
    const rows = said(stop).map(([place, text]) => {
      const mark = panel.marks[place];
      if (["Points", "Tiles"].includes(mark.type)) return element("div", "", text);
      return element("div", "row", element("span", "", swatch(mark), mark.name), element("b", "", text));
    });
    tip.replaceChildren(element("strong", "", stop.title), ...rows);
    const [across, down] = ["x" in stop && x.apply(stop.x), "y" in stop && y.apply(stop.y)];
    guide.className = `guide ${down === false ? "upright" : across === false ? "level" : "ring"}`;
    Object.assign(guide.style, { left: `${across || 0}px`, top: `${down || 0}px` });
    const from = across === false ? x.range[0] : across, spare = holder.clientWidth - tip.offsetWidth;
    const beside = from + 12 <= spare ? from + 12 : from - 12 - tip.offsetWidth;
    tip.style.left = `${Math.max(0, beside)}px`;
    // With no room at either side, it goes under the panel and hides nothing.
    tip.style.top = `${down === false ? (beside < 0 ? holder.clientHeight : 8) : down + 14}px`;
  }

  holder.onpointermove = holder.onpointerdown = (event) => {
    const [across, down] = d3.pointer(event, svg);
    const distance = (stop) => {
      const pixels = Math.hypot("x" in stop ? x.apply(stop.x) - across : 0, "y" in stop ? y.apply(stop.y) - down : 0);
      // A point that is touched comes before a line or a surface behind it.
      const isPoint = panel.marks[said(stop)[0][0]].type === "Points";
      return isPoint && pixels < 7 ? pixels - 7 : pixels;
    };
    show(d3.minIndex(stops, distance));
  };
  holder.onpointerleave = (event) => event.pointerType === "mouse" && show(-1);
  holder.onblur = () => show(-1);
  holder.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity }[event.key];
    if (event.key === "Escape") show(-1);
    if (!step) return;
    event.preventDefault();
    show(Math.max(0, Math.min(stops.length - 1, current + step)));
  };
}

function setUpChart(figure) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  const caption = figure.querySelector("figcaption").textContent;
  const parts = chart.panels.flatMap((panel) => [panel, ...panel.marks]);
  const cases = [...new Set(parts.map((part) => part.case).filter(Boolean))];
  const on = new Set(cases.slice(0, chart.shown)), isOn = (part) => !part.case || on.has(part.case);
  const grid = figure.querySelector(".panels");
  let drawnWidth = 0;

  function draw(width = drawnWidth) {
    drawnWidth = width;
    const panels = chart.panels.filter(isOn);
    const least = parts.some((part) => ["Bars", "Tiles"].includes(part.type)) ? 330 : 210;
    const most = panels.length === 4 || width < 600 ? 2 : 3;
    const columns = Math.max(1, Math.min(most, panels.length, Math.floor((width + GAP) / (least + GAP))));
    grid.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    grid.replaceChildren(...(panels.length ? [] : [element("p", "", "Switch a case on to see it.")]));
    for (const panel of panels) {
      const domain = (name) => domainOf(chart.shared.includes(name) ? panels : [panel], name, isOn);
      const svg = drawPanel(panel, (width + GAP) / columns - GAP, { x: domain("x"), y: domain("y") }, isOn);
      const ariaLabel = `${panel.title || caption} The arrow keys read its values.`;
      const holder = Object.assign(element("div", "plot", svg), { tabIndex: 0, role: "application", ariaLabel });
      const isMap = panel.marks.some((mark) => mark.type === "Tiles");
      const heading = element("div", "heading", element("b", "", panel.title), element("span", "", panel.y.label));
      grid.append(element("div", "panel", heading, holder, element("div", "across", isMap ? "" : panel.x.label)));
      makeReadable(holder, svg, panel, isOn);
    }
    grid.querySelectorAll("svg").forEach(dropCrowdedLabels);
  }

  grid.before(cases.length > 1 ? switches(chart, cases, on, draw) : "", legend(chart));
  let printing = false;
  const fit = () => !printing && grid.clientWidth && grid.clientWidth !== drawnWidth && draw(grid.clientWidth);
  // Drawing changes the height, which an observer may not do to what it observes.
  new ResizeObserver(fit).observe(figure.appendChild(element("div")));
  addEventListener("beforeprint", () => ((printing = true), draw(PRINT_WIDTH)));
  addEventListener("afterprint", () => ((printing = false), fit()));
  fit();
}

document.querySelectorAll("figure.chart").forEach(setUpChart);

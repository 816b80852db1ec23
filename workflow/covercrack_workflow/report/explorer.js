// The explorer's sliders, table and charts. explorer.py computes every value that they show.
// Probabilities are indexed [cover][time], and least covers [target][time].
(() => {
  "use strict";
  const root = document.getElementById("explorer");
  const data = JSON.parse(document.getElementById("explorer-data").textContent);
  const hasCovers = data.covers.length > 0;
  const { coverWords } = data;
  const stopWords = { cover: coverWords, life: data.timeWords, target: data.targetWords };
  const verdictWords = { met: "Met", missed: "Missed", open: "Cannot tell" };
  const at = { ...data.start };

  function verdict(event) {
    const target = data.targets[at.target];
    if (event.low[at.cover][at.life] > target) return "missed";
    const isSupported = at.cover >= data.thinnest[at.target];
    return isSupported && event.high[at.cover][at.life] <= target ? "met" : "open";
  }

  function fillTable() {
    const cover = hasCovers ? ` with a nominal cover of ${coverWords[at.cover]}` : "";
    root.querySelector("caption").textContent =
      `At ${data.timeWords[at.life]}${cover}, against a target of ${data.targetWords[at.target]}`;
    root.querySelectorAll("tbody tr").forEach((row, index) => {
      const event = data.events[index];
      row.querySelector(".chance").textContent = event.words[at.cover][at.life];
      const badge = row.querySelector(".verdict");
      badge.className = `verdict ${verdict(event)}`;
      badge.textContent = verdictWords[verdict(event)];
      if (hasCovers) row.querySelector(".least").textContent = event.leastCover[at.target][at.life];
    });
  }

  // `cut` takes the chart's own line out of a [cover][time] table. It returns the chart's update.
  function chart(name, { x, xWords, xLabel, title, cut }) {
    const plot = Bokeh.Plotting.figure({
      height: 290,
      sizing_mode: "stretch_width",
      tools: "",
      toolbar_location: null,
      title: title(),
      x_axis_label: xLabel,
      y_axis_label: "Probability",
      x_range: [x[0], x.at(-1)],
      y_range: [0, 1],
    });
    plot.title.text_font_style = "normal";
    plot.yaxis.formatter = new Bokeh.NumeralTickFormatter({ format: "0.[00] %" });
    plot.xaxis.axis_label_text_font_style = plot.yaxis.axis_label_text_font_style = "normal";

    const columns = () => {
      const found = { x, xWords };
      data.events.forEach((event, index) => {
        for (const part of ["value", "low", "high", "words"]) {
          // Bokeh would draw null as zero, and leaves a gap for NaN.
          found[part + index] = cut(event[part]).map((cell) => cell ?? NaN);
        }
      });
      return found;
    };
    const source = new Bokeh.ColumnDataSource({ name, data: columns() });
    const lines = data.events.map(({ colour, dashes }, index) => {
      const [along, y, y1, y2] = ["x", `value${index}`, `low${index}`, `high${index}`].map(
        (field) => ({ field }),
      );
      plot.varea({ x: along, y1, y2, source, fill_color: colour, fill_alpha: 0.18 });
      return plot.line({ x: along, y, source, line_color: colour, line_dash: dashes, line_width: 2 });
    });
    const rows = data.events.map((event, index) => [event.name, `@words${index}`]);
    const tooltips = [[xLabel.replace(/ \(.*/, ""), "@xWords"], ...rows];
    plot.add_tools(
      new Bokeh.HoverTool({ renderers: [lines[0]], tooltips, mode: "vline", line_policy: "nearest", limit: 1 }),
    );
    const [targetLine, chosenLine] = ["width", "height"].map((dimension) => {
      const line = new Bokeh.Span({ dimension, line_color: "#555", line_dash: "dotted" });
      plot.add_layout(line);
      return line;
    });
    Bokeh.Plotting.show(plot, root.querySelector(`.chart.${name}`));

    return () => {
      source.data = columns();
      plot.title.text = title();
      targetLine.location = data.targets[at.target];
      chosenLine.location = x[at[name]];
      // The cover's slider moves the curves, and not the scale that they are drawn to.
      const tops = data.events.flatMap(({ high }) =>
        high.map((row) => row[name === "life" ? row.length - 1 : at.life]),
      );
      plot.y_range.end = Math.min(1.01, 1.1 * Math.max(data.targets[at.target], ...tops));
    };
  }

  root.hidden = false;
  Bokeh.set_log_level("warn");
  const updates = [
    fillTable,
    chart("life", {
      x: data.times,
      xWords: data.timeWords,
      xLabel: `Time (${data.timeUnit})`,
      title: () => (hasCovers ? `With a nominal cover of ${coverWords[at.cover]}` : "Against time"),
      cut: (table) => table[at.cover],
    }),
  ];
  if (hasCovers) {
    updates.push(
      chart("cover", {
        x: data.covers,
        xWords: coverWords,
        xLabel: `Nominal cover (${data.coverUnit})`,
        title: () => `At ${data.timeWords[at.life]}`,
        cut: (table) => table.map((row) => row[at.life]),
      }),
    );
  }

  const sliders = root.querySelectorAll("input");
  function show() {
    for (const slider of sliders) {
      at[slider.name] = slider.valueAsNumber;
      const said = stopWords[slider.name][at[slider.name]];
      slider.setAttribute("aria-valuetext", said);
      slider.labels[0].querySelector("b").textContent = said;
    }
    updates.forEach((update) => update());
  }
  sliders.forEach((slider) => slider.addEventListener("input", show));
  show();
})();

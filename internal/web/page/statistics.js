// The statistics of the selected statement, kept up to date.

import { byId, formatNumber, formatTime, html } from "./dom.js";
import { request } from "./server.js";
import { on, store } from "./store.js";

const panel = byId("statistics", HTMLElement);
const refreshTime = 500; // ms
const columns = ["mean", "p50", "p95", "p99", "max"];

/** @param {Metric} metric */
function word({ name, value, seconds }) {
  if (value === null) return "–";
  if (name.endsWith(".utilization")) return `${(100 * value).toFixed(1)}%`;
  return seconds ? formatTime(value) : formatNumber(value) + (name.endsWith(".throughput") ? "/s" : "");
}

/** Shows an owner's single numbers in a grid, and its series and levels in a table.
 * @param {string} owner @param {Metric[]} metrics of all owners */
function section(owner, metrics) {
  /** @type {Map<string, Map<string, Metric>>} */
  const series = new Map();
  const singles = [];
  for (const metric of metrics.filter((m) => m.owner === owner)) {
    const field = metric.name.slice(owner.length + 1);
    const [, name = "", statistic] = field.match(/^(?:(.*)\.)?(mean|sd|min|max|final|p\d+)$/) ?? [];
    if (statistic) series.set(name, (series.get(name) ?? new Map()).set(statistic, metric));
    else if (!field.endsWith(".count"))
      singles.push(html("div", {}, field, html("b", { "data-metric": metric.name }, word(metric))));
  }
  const rows = [...series].map(([name, statistics]) => {
    const cells = columns
      .map((column) => statistics.get(column))
      .map((m) => html("td", { "data-metric": m?.name }, m && word(m)));
    return html("tr", {}, html("th", {}, name), ...cells);
  });
  const heading = html("tr", { class: "heading" }, ...["", ...columns].map((column) => html("td", {}, column)));
  const table = rows.length > 0 && html("table", {}, heading, ...rows);
  return html("section", {}, html("h3", {}, owner), html("div", { class: "singles" }, ...singles), table);
}

let shown = { id: "", frame: -1 };

async function refresh() {
  const now = { id: store.selected, frame: store.state?.frame ?? -1 };
  if (!now.id || (now.id === shown.id && now.frame === shown.frame)) return;
  shown = now;
  /** @type {{since?: number, metrics: Metric[]}} */
  const { since, metrics } = await request(`statistics?id=${encodeURIComponent(now.id)}`).catch(() => ({
    metrics: [],
  }));
  if (now.id !== store.selected) return;
  const owners = [...new Set(metrics.map((metric) => metric.owner))];
  panel.replaceChildren(...owners.map((owner) => section(owner, metrics)));
  if (since && owners.length)
    panel.append(html("p", { class: "heading" }, `Since the end of the warm-up, at ${formatTime(since)}.`));
}

export function startStatistics() {
  on("select", () => {
    shown.id = "";
    panel.replaceChildren();
    refresh();
  });
  const poll = () => refresh().finally(() => setTimeout(poll, refreshTime));
  poll();
}

// Starts the page: each part subscribes to the store, and then the server's events fill it.

import { startCharts } from "./charts.js";
import { startControls } from "./controls.js";
import { shapeFor, startDiagram } from "./diagram.js";
import { startForm } from "./form.js";
import { startPalette } from "./palette.js";
import { startParams } from "./params.js";
import { startPointing } from "./pointing.js";
import { listen, request } from "./server.js";
import { startStatistics } from "./statistics.js";
import { on, store } from "./store.js";
import { startText } from "./text.js";
import { startTokens } from "./tokens.js";
import { reveal, startViewport } from "./viewport.js";

/** @type {{entries: Entry[]}} */
const { entries } = await request("table");
store.table = new Map(entries.map((entry) => [entry.word, entry]));

startViewport();
startDiagram();
startTokens();
startPointing();
startPalette();
startText();
startForm();
startStatistics();
startParams();
startCharts();
startControls();
on("select", () => {
  const shape = shapeFor(store.selected);
  if (shape && shape.form !== "card") reveal(shape);
});
listen();

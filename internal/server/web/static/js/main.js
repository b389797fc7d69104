// Starts the page's parts.

import { startAttach } from "./attach.js";
import { startBlocking } from "./blocking.js";
import { startChange } from "./change.js";
import { startChoice } from "./choice.js";
import { startConnection } from "./connection.js";
import { startDetails } from "./details.js";
import { byId } from "./dom.js";
import { startFeed } from "./feed.js";
import { startFlows } from "./flows.js";
import { startShortcuts, tabs } from "./keyboard.js";
import { startLinks } from "./links.js";
import { startMap } from "./map.js";
import { startRelease } from "./release.js";
import { startRequest } from "./request.js";
import { task } from "./state.js";
import { startSummary } from "./summary.js";
import { startTheme } from "./theme.js";
import { startToken } from "./token.js";
import { startTrees } from "./trees.js";

startTheme();
// A canvas does not redraw its text when a font arrives.
await document.fonts.load("1em Inter").catch(() => {});

tabs(byId("inspector-tabs"), task);
startToken();
startSummary();
startAttach();
startMap();
startLinks();
startBlocking();
startFlows();
startDetails();
startChange();
startRelease();
startRequest();
startTrees();
startFeed();
startShortcuts();
startChoice();
startConnection();

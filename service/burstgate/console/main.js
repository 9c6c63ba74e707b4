// The shell: signs in, and shows the view that the address names.
import { get } from "./core/api.js";
import { fill } from "./core/dom.js";
import { View } from "./core/router.js";
import { session } from "./core/session.js";
import { anchor, empty, loading, problem } from "./ui/parts.js";
import { firstPage } from "./views/first-page.js";
import { jobPage } from "./views/jobs/detail.js";
import { jobsPage } from "./views/jobs/list.js";
import { linkPage } from "./views/links/detail.js";
import { linksPage } from "./views/links/list.js";
import { modelPage } from "./views/models/detail.js";
import { modelsPage } from "./views/models/list.js";
import { signInPage } from "./views/sign-in.js";
import { tracePage } from "./views/traces/detail.js";
import { tracesPage } from "./views/traces/list.js";

const PAGES = new Map([
  ["size", [firstPage]],
  ["traces", [tracesPage, tracePage]],
  ["models", [modelsPage, modelPage]],
  ["links", [linksPage, linkPage]],
  ["jobs", [jobsPage, jobPage]],
]);
const main = document.querySelector("main");
const signOut = document.getElementById("sign-out");
let current = null;

async function content(view) {
  session.access ??= await get("v1/access", {}, view.signal);
  if (session.access.keys_required && !session.access.role) return signInPage(show);
  const page = PAGES.get(view.section)?.[view.name ? 1 : 0];
  return page ? page(view) : missing("The console has no such page.", "traces");
}

function missing(detail, section) {
  return empty("Nothing here", detail, anchor(section, null, `Go to ${section}`));
}

function failure(error, view) {
  if (error.status === 401) return signInPage(show);
  return error.status === 404 ? missing(error.message, view.section) : problem(error, show);
}

async function show() {
  const isFirst = current === null;
  current?.leave();
  const view = (current = new View(location.hash));
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  for (const tab of document.querySelectorAll(".top nav a")) {
    tab.ariaCurrent = tab.hash === `#/${view.section}` ? "page" : null;
  }
  fill(main, loading());
  const shown = await content(view).catch((error) => failure(error, view));
  if (view.signal.aborted) return;
  fill(main, shown);
  document.title = [main.querySelector("h1")?.textContent, "Burstgate"].filter(Boolean).join(" · ");
  signOut.hidden = !session.key;
  signOut.title = `Signed in as ${session.access?.name}, with the role ${session.access?.role}`;
  scrollTo(0, 0);
  (main.querySelector("[autofocus]") ?? (isFirst ? null : main))?.focus({ preventScroll: true });
}

addEventListener("hashchange", show);
addEventListener("signedout", show);
// A file dropped beside the drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
signOut.addEventListener("click", () => session.end());
document.getElementById("skip").addEventListener("click", () => main.focus());
show();

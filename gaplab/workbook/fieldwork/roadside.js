// The logger as a page of its own, for a phone. Its studies are kept in the browser's storage.
import widget from "./logger.js";
import { Shelf } from "./outbox.js";
import { asking, box, button, make, plural } from "./panel.js";
import { mount } from "./standin.js";

const studies = new Shelf("roadside");
const part = (id) => document.getElementById(id);

function showLogger(setup) {
  part("studies").hidden = true;
  part("study").hidden = false;
  const turns = setup.yields_to ? `, yields_to=${JSON.stringify(setup.yields_to)}` : "";
  const streams = setup.streams.length ? `, streams=${JSON.stringify(setup.streams)}` : "";
  part("code").textContent = `gl.read("${setup.name}"${turns})\n\ngl.explore.logger("${setup.name}"${streams}${turns})`;
  part("leave").onclick = () => {
    studies.remove("open");
    location.reload();
  };
  mount(widget, { _setup: setup, _saved: { rows: [], done: [] } }, part("logger"), setup.key);
  scrollTo(0, 0);
}

function openStudy(setup) {
  studies.set(`study:${setup.key}`, setup);
  studies.set("open", setup);
  showLogger(setup);
}

function listed(setup) {
  const shelf = new Shelf(setup.key);
  const events = plural(shelf.get("rows")?.length ?? 0, "event");
  const erase = asking("Erase", `Erase its ${events} for good?`, () => {
    shelf.clear();
    studies.remove(`study:${setup.key}`);
    row.remove();
  });
  const row = box("gl-row", button(`${setup.name}, ${events}`, () => openStudy(setup)), erase);
  return row;
}

/** `roads` has the logger's settings for each kind of road. */
export function roadside(roads) {
  // A file opened from the disk has no workers, and needs none.
  navigator.serviceWorker?.register("logger-worker.js", { scope: location.pathname }).catch(() => {});
  if (studies.get("open")) return showLogger(studies.get("open"));
  const kept = studies.all("study:").reverse();
  part("kept").hidden = !kept.length;
  part("kept").append(...kept.map(listed));
  const choice = (road, place) => make("input", { type: "radio", name: "road", value: road, checked: !place });
  part("roads").append(...Object.keys(roads).map((road, place) => make("label", {}, choice(road, place), road)));
  part("new").onsubmit = (event) => {
    event.preventDefault();
    const { road, site } = event.target.elements;
    const name = site.value.replace(/\.csv\s*$/i, "").match(/[\p{L}\p{M}\p{N}-]+/gu)?.join("_") ?? "my_site";
    openStudy({ ...roads[road.value], name: `${name}.csv`, key: `roadside-${Date.now()}`, roadside: true });
  };
}

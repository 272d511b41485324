"use strict";
const [view, plot, tip, route] = ["view", "plot", "tip", "route"].map((id) => document.getElementById(id));
const axes = plot.querySelectorAll(".axis");
const jobs = JSON.parse(document.body.dataset.jobs);
const hint = route.textContent;
// The page shows details itself, so the browser's own slow tooltips are taken out.
const bars = new Map([...plot.querySelectorAll(".op")].map((bar) => {
  const title = bar.querySelector("title");
  title.remove();
  const label = bar.querySelector("text");
  return [bar, { details: title.textContent, label, from: Number(label.dataset.from), whole: Number(label.dataset.whole) }];
}));
const lanes = new Set([...bars.keys()].map((bar) => bar.getAttribute("y"))).size;
let level = 0;

function zoom(wanted, anchor = view.clientWidth / 2) {
  const share = (view.scrollLeft + anchor) / view.scrollWidth;
  level = Math.max(0, Math.min(axes.length - 1, wanted));
  const width = view.clientWidth * 2 ** level;
  plot.style.width = `${100 * 2 ** level}%`;
  plot.classList.toggle("dense", width * lanes < 8 * bars.size);
  axes.forEach((axis, i) => axis.setAttribute("display", i === level ? "inline" : "none"));
  for (const [bar, { label, from, whole }] of bars) {
    label.setAttribute("display", width >= from ? "inline" : "none");
    if (width >= from) label.textContent = (width >= whole ? jobs.names : jobs.short)[bar.dataset.job];
  }
  view.scrollLeft = share * view.scrollWidth - anchor;
  document.getElementById("out").disabled = level === 0;
  document.getElementById("in").disabled = level === axes.length - 1;
}

function follow(job) {
  const steps = [];
  for (const [bar, { details }] of bars) {
    if (bar.classList.toggle("chosen", bar.dataset.job === job)) steps.push(details.replaceAll("\n", " · "));
  }
  plot.classList.toggle("following", steps.length > 0);
  route.textContent = steps.join("\n") || hint;
}

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const texts = new Intl.Collator(undefined, { numeric: true });
  const rows = [...header.closest("table").querySelectorAll("tr[data-job]")];
  rows.sort((...pair) => {
    const [a, b] = pair.map((row) => row.cells[header.cellIndex]);
    return sign * (a.dataset.sort ? a.dataset.sort - b.dataset.sort : texts.compare(a.textContent, b.textContent));
  });
  header.parentNode.after(...rows);
}

plot.addEventListener("click", (event) => {
  const bar = event.target.closest(".op");
  follow(bar && !bar.classList.contains("chosen") ? bar.dataset.job : null);
});
plot.addEventListener("pointermove", (event) => {
  const bar = event.target.closest(".op");
  tip.hidden = !bar;
  if (!bar) return;
  tip.textContent = bars.get(bar).details;
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
});
plot.addEventListener("pointerleave", () => { tip.hidden = true; });
view.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(level - Math.sign(event.deltaY), event.clientX - view.getBoundingClientRect().left);
}, { passive: false });
document.getElementById("find").addEventListener("input", (event) => {
  const wanted = event.target.value.trim().toLowerCase();
  const name = (bar) => jobs.names[bar.dataset.job].toLowerCase();
  const matches = wanted ? [...bars.keys()].filter((bar) => name(bar).includes(wanted)) : [];
  const bar = matches.find((match) => name(match) === wanted) ?? matches[0];
  follow(bar?.dataset.job);
  if (bar) view.scrollLeft = bar.x.baseVal.value - view.clientWidth / 3;
});
document.getElementById("colour").addEventListener("change", ({ target }) => {
  for (const bar of bars.keys()) bar.querySelector(".body").setAttribute("fill", jobs[target.value][bar.dataset.job]);
  for (const legend of document.querySelectorAll(".legend")) {
    legend.setAttribute("display", legend.dataset.by === target.value ? "inline" : "none");
  }
});
document.getElementById("orders").addEventListener("click", ({ target }) => {
  if (target.tagName === "TH") return sortBy(target);
  follow(target.closest("tr").dataset.job);
  document.getElementById("tools").scrollIntoView({ block: "nearest" });
});
document.getElementById("in").addEventListener("click", () => zoom(level + 1));
document.getElementById("out").addEventListener("click", () => zoom(level - 1));
document.getElementById("fit").addEventListener("click", () => zoom(0));
addEventListener("keydown", (event) => { if (event.key === "Escape") follow(null); });
addEventListener("resize", () => zoom(level));
addEventListener("beforeprint", () => zoom(0));
zoom(0);

"use strict";

const pane = document.querySelector("main");
const graph = document.getElementById("graph");
const { width, height } = graph.viewBox.baseVal;
const READABLE = 0.5;
let scale = 1;

const box = (name) => graph.querySelector(`[data-node="${name}"]`);
const fitting = () => Math.min(1, (pane.offsetWidth - 2) / width, (pane.offsetHeight - 2) / height);
const centre = (node) => node?.scrollIntoView({ block: "center", inline: "center" });

/** Scale the graph, keeping what is at (x, y), or else in the middle, where it is. */
function zoom(wanted, x, y) {
  const view = pane.getBoundingClientRect();
  x ??= view.left + view.width / 2;
  y ??= view.top + view.height / 2;
  const before = graph.getBoundingClientRect();
  scale = Math.max(fitting(), Math.min(3, wanted));
  graph.classList.toggle("distant", scale < 0.3);
  graph.setAttribute("width", width * scale);
  graph.setAttribute("height", height * scale);
  const after = graph.getBoundingClientRect();
  pane.scrollBy(
    after.left + ((x - before.left) * after.width) / before.width - x,
    after.top + ((y - before.top) * after.height) / before.height - y,
  );
}

/** Show the details and the links of the named node, or of none. */
function select(name) {
  document.body.classList.toggle("chosen", Boolean(name));
  for (const element of document.querySelectorAll(".node, article")) {
    element.classList.toggle("selected", (element.dataset.node ?? element.id) === name);
  }
  for (const link of graph.querySelectorAll(".edge")) {
    link.classList.toggle("near", link.dataset.ends.split(" ").includes(name));
  }
  document.querySelector("aside").scrollTop = 0;
}

function reveal(name) {
  select(name);
  if (scale < READABLE) zoom(1);
  box(name).focus({ preventScroll: true });
  centre(box(name));
}

const buttons = {
  smaller: () => zoom(scale / 1.4),
  larger: () => zoom(scale * 1.4),
  fit: () => zoom(fitting()),
  actual: () => zoom(1),
  close: () => select(null),
};
for (const [id, action] of Object.entries(buttons)) {
  document.getElementById(id).addEventListener("click", action);
}

document.querySelector("aside").addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link) return;
  event.preventDefault();
  reveal(link.dataset.node);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") select(null);
  if (["Enter", " "].includes(event.key) && event.target.matches(".node")) {
    event.preventDefault();
    select(event.target.dataset.node);
  }
});

// A drag ends in a click, which must not change the selection.
let dragged = 0;
pane.addEventListener("pointerdown", () => (dragged = 0));
pane.addEventListener("pointermove", (event) => {
  if (event.pointerType !== "mouse" || event.buttons !== 1) return;
  dragged += Math.hypot(event.movementX, event.movementY);
  pane.scrollBy(-event.movementX, -event.movementY);
});
pane.addEventListener("click", (event) => {
  if (dragged >= 5) return;
  select(event.target.closest(".node")?.dataset.node);
  if (graph.classList.contains("distant")) zoom(1, event.clientX, event.clientY);
});
pane.addEventListener(
  "wheel",
  (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(scale * Math.exp(-event.deltaY / 300), event.clientX, event.clientY);
  },
  { passive: false },
);

document.body.classList.add("live");
zoom(fitting() >= READABLE ? fitting() : 0.75);
centre(graph.querySelector(".root"));

const data = JSON.parse(document.getElementById("faults").textContent);
const mesh = document.querySelector("#mesh svg");
const [title, verdict, summary, command, flows, mend] = ["title", "verdict", "summary", "command", "flows", "mend"].map(
  (part) => document.getElementById(`fault-${part}`),
);
const calm = { title: title.textContent, summary: summary.textContent, flows: [] };
const colours = ["#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7048e8", "#0f172a"];
const detours = document.createElementNS(mesh.namespaceURI, "g");
detours.id = "detours";
mesh.querySelector(".switch").before(detours);
const down = new Set();

function draw(parent, name, attributes) {
  const shape = document.createElementNS(mesh.namespaceURI, name);
  Object.entries(attributes).forEach(([key, value]) => shape.setAttribute(key, value));
  parent.append(shape);
}

// Each flow keeps to its own lane, and ends in a dot.
function drawPath(switches, lane, colour) {
  const points = switches.map((number) => {
    const [x, y] = data.centres[number];
    return [x + 18 + 4 * lane, y - 18 + 4 * lane];
  });
  points.slice(1).forEach((to, hop) => {
    // A hop over a seam or to another layer is dotted, since it passes no switch on its way.
    const isFar = Math.hypot(to[0] - points[hop][0], to[1] - points[hop][1]) > 170;
    draw(detours, "polyline", { points: `${points[hop]} ${to}`, stroke: colour, "stroke-dasharray": isFar ? "1 7" : "none" });
  });
  const [cx, cy] = points.at(-1);
  draw(detours, "circle", { cx, cy, r: 4.5, fill: colour });
}

const named = (number) => (data.names[number] ? `${number} (${data.names[number]})` : number);
const inWords = (part) =>
  part.startsWith("spare:") ? `spare link ${part.slice(6)}` : part.includes(":") ? `link ${part.replace(":", ">")}` : `switch ${named(part)}`;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;
const shortList = (items) => items.slice(0, 12).join(", ") + (items.length > 12 ? ` and ${items.length - 12} more` : "");

// The chance of surviving, if it is known, and that in words.
function judge(component, moved) {
  if (data.needsOneComponent) {
    const names = component.cutOff.map((core) => core.name);
    if (names.length > 0) return [0, `Fatal: it cuts off ${shortList(names)}.`];
    const replaced = component.replaced.map((core) => core.name);
    return [1, replaced.length === 0 ? "Survives: one connected component reaches every core." : `Survives: spare cores take over from ${shortList(replaced)}.`];
  }
  if (moved === null) return [null, "This design is too large to judge here. The command below does."];
  const chance = moved.reduce((product, flow) => product * flow.share, 1);
  if (chance > 1 - 1e-9) return [1, "Survives: every flow gets through."];
  const lost = counted(moved.filter((flow) => flow.share < 1 - 1e-9).length, "flow");
  const words = chance === 0 ? `Fatal: it loses ${lost}.` : `Survives only with probability ${Number(chance.toPrecision(3))}, by the sides taken by ${lost}.`;
  return [chance, words + (component.cutOff.length === 0 ? " Routing tables would survive it, on the same wires." : "")];
}

function showFlows(shown, isTimed) {
  flows.hidden = shown.length === 0;
  flows.classList.toggle("untimed", !isTimed);
  flows.tBodies[0].replaceChildren();
  detours.replaceChildren();
  shown.forEach((flow, index) => {
    const lane = index % colours.length;
    const row = flows.tBodies[0].insertRow();
    const paths = flow.paths.map((path) => path.join(" › ")).join(" or ") || "lost";
    const partly = flow.share > 0 && flow.share < 1 - 1e-9 ? ", or lost" : "";
    [flow.name, paths + partly, flow.delay, flow.was].forEach((text, column) => {
      const cell = row.insertCell();
      cell.textContent = text;
      cell.classList.toggle("number", column > 1);
    });
    row.cells[0].style.borderLeft = `6px solid ${colours[lane]}`;
    flow.paths.forEach((path) => drawPath(path, lane, colours[lane]));
  });
}

function show() {
  const parts = [...down];
  const component = survivingComponent(data, down);
  const moved = data.flows && rerouted(data.flows, down);
  const [chance, words] = judge(component, moved);
  const size = data.switches.filter(component.has).length;
  // The program has routed and timed each single switch's fault.
  const timed = parts.length === 1 ? data.faults[parts[0]] : undefined;
  const untimed = { title: `The network with ${shortList(parts.map(inWords))} down`, summary: "", flows: (moved ?? []).slice(0, 100) };
  const shown = parts.length === 0 ? calm : (timed ?? untimed);

  mesh.classList.toggle("faulty", parts.length > 0);
  for (const part of mesh.querySelectorAll("[data-part]")) {
    const { part: name, switch: number } = part.dataset;
    const [own, ends] = [Number(number), name.split(":").map(Number)];
    part.classList.toggle("failed", down.has(name));
    part.setAttribute("aria-pressed", down.has(name));
    const isConnected = name.startsWith("spare:")
      ? ![own, undefined].includes(component.uses.get(name.slice(6)))
      : ends.every(component.has) && ![name, ends.toReversed().join(":")].some((it) => down.has(it));
    part.classList.toggle("connected", parts.length > 0 && isConnected);
    part.classList.toggle("cut-off", name === number && component.cutOff.some((core) => core.own === own));
  }
  title.textContent = shown.title;
  verdict.hidden = command.hidden = mend.hidden = parts.length === 0;
  verdict.dataset.survival = chance;
  verdict.textContent = words;
  summary.textContent = parts.length === 0 ? calm.summary : `The surviving component, in green, has ${counted(size, "switch")}. ${shown.summary}`;
  // A line may break between flags only.
  const flags = parts.map((part) => Object.assign(document.createElement("span"), { textContent: `--fault ${part}` }));
  command.replaceChildren("sparelink routes design.yaml", ...flags.flatMap((flag) => [" ", flag]));
  showFlows(shown.flows, timed !== undefined);
}

for (const part of mesh.querySelectorAll("[data-part]")) {
  const name = part.dataset.part;
  const toggle = () => {
    if (!down.delete(name)) down.add(name);
    show();
  };
  // A thin line is hard to hit, so a wide invisible one lies over it.
  const line = part.querySelector("path");
  if (line) draw(part, "path", { d: line.getAttribute("d"), class: "target" });
  part.setAttribute("tabindex", "0");
  part.setAttribute("role", "button");
  part.setAttribute("aria-label", inWords(name));
  part.addEventListener("click", toggle);
  part.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      toggle();
    }
  });
}
mend.addEventListener("click", () => {
  down.clear();
  show();
});

// A wide mesh scrolls before its labels get too small to read.
for (const picture of document.querySelectorAll(".picture svg")) {
  picture.style.minWidth = `${0.6 * picture.viewBox.baseVal.width}px`;
}
document.querySelector(".network").classList.toggle("wide", data.columns > 7);

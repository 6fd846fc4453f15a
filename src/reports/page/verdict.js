"use strict";
// Judges any set of faults, by the same two conditions as the program. A fault is named as on the
// command line: "6", "6:7", "spare:7" or "spare:7.2".

// The connected switches that reach the most cores, and the switch that each core then uses.
function survivingComponent({ switches, links, cores }, down) {
  const componentOf = new Map();
  const neighbours = Object.fromEntries(switches.map((number) => [number, []]));
  for (const [from, to] of links) {
    if (![`${from}:${to}`, `${to}:${from}`, `${to}`].some((part) => down.has(part))) neighbours[from].push(to);
  }
  for (const start of switches) {
    if (componentOf.has(start) || down.has(`${start}`)) continue;
    componentOf.set(start, start);
    for (const waiting = [start]; waiting.length > 0; ) {
      for (const next of neighbours[waiting.pop()].filter((it) => !componentOf.has(it))) {
        componentOf.set(next, start);
        waiting.push(next);
      }
    }
  }
  const waysIn = ({ own, place, alternate }) => (down.has(`spare:${place}`) ? [own] : [own, alternate]);
  // The cores that a component does not reach, parted by whether a spare core is left for them.
  const missed = (component) => {
    const isReached = (core) => component !== undefined && waysIn(core).some((way) => componentOf.get(way) === component);
    const spares = cores.filter((core) => core.isSpare && isReached(core)).map((core) => core.kind);
    const [replaced, cutOff] = [[], []];
    for (const core of cores.filter((it) => !it.isSpare && !isReached(it))) {
      const spare = spares.indexOf(core.kind);
      if (spare >= 0) spares.splice(spare, 1);
      (spare >= 0 ? replaced : cutOff).push(core);
    }
    return { replaced, cutOff };
  };
  // A core cut off counts for more than all that are replaced, and one of those for more than all that need a spare link.
  const harm = (component) => {
    const { replaced, cutOff } = missed(component);
    const onOwn = cores.filter((core) => !core.isSpare && componentOf.get(core.own) === component).length;
    return ((cores.length + 2) * cutOff.length + replaced.length) * (cores.length + 1) - onOwn;
  };
  const harms = [...new Set(componentOf.values())].map((component) => [component, harm(component)]);
  const [best] = harms.reduce((a, b) => (b[1] < a[1] ? b : a), [undefined, Infinity]);
  const has = (number) => componentOf.has(number) && componentOf.get(number) === best;
  const uses = new Map(cores.map((core) => [core.place, waysIn(core).find(has)]));
  return { has, uses, ...missed(best) };
}

// The flows that leave their usual paths, each with its paths that still work and their share.
function rerouted(flows, down) {
  return flows.flatMap(({ name, usual, cases }) => {
    const [from, to] = [usual[0], usual.at(-1)];
    const works = (path) =>
      path.every((at, hop) => !down.has(`${at}`) && !down.has(`${path[hop - 1]}:${at}`)) &&
      (path[0] === from || !down.has(`spare:${from}`)) &&
      (path.at(-1) === to || !down.has(`spare:${to}`));
    if (works(usual)) return [];
    const holds = ({ dead, working }) => down.has(`${dead}`) && working.every((at) => !down.has(`${at}`));
    const open = (cases.find(holds)?.paths ?? []).filter((path) => works(path.switches));
    return [{ name, paths: open.map((path) => path.switches), share: open.reduce((sum, path) => sum + path.share, 0) }];
  });
}

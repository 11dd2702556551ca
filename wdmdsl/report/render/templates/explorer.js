// The interactive map. Users' names reach the page only as text nodes, never as markup.
(async (section) => {
  if (!section) return;

  async function unpack(text) {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  }

  const { nodes, slots, offered, kinds, links, pairs } = await unpack(section.dataset.network);
  const [map, slider, picker, detail] = ["map", "slot", "picker", "detail"].map((id) => document.getElementById(id));
  const [arcs, ducts, sites] = [".arcs", ".ducts", ".nodes"].map((group) => [...map.querySelector(group).children]);
  const picked = map.querySelector(".picked");
  const form = picker.elements;
  const rowOf = new Map(pairs.map((pair, row) => [`${pair.source} ${pair.target}`, row]));
  let demands = null;
  let chosen = 0;

  const slot = () => (slider ? slider.valueAsNumber : 0);
  const holds = (when) => when === null || when.includes(slot());
  const lit = (pair) => pair.lightpaths.filter((lightpath) => holds(lightpath.slots));
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const count = (pair) => sum(lit(pair).map((lightpath) => lightpath.count));
  const figure = (value) => value.toLocaleString("en", value < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
  const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
  const route = (...stops) => stops.map((node) => nodes[node]).join(" → ");
  const now = slots.length > 1 ? " in this slot" : "";

  function say(tag, text, parent = detail) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    return element;
  }

  function trace(line, style = "") {
    const copy = picked.appendChild(document.createElementNS(map.namespaceURI, "path"));
    copy.setAttribute("d", line.getAttribute("d"));
    copy.setAttribute("class", style);
  }

  function drawArcs(near) {
    pairs.forEach((pair, row) => {
      const lightpaths = count(pair);
      const shade = lightpaths && Math.max(1, Math.min(5, Math.ceil(pair.full[slot()] / 20)));
      arcs[row].setAttribute("class", `shade${shade}${near(pair) ? " near" : ""}`);
      arcs[row].setAttribute("stroke-width", section.dataset.pen * Math.sqrt(lightpaths));
    });
  }

  function showOverview(shown, filtered) {
    const lightpaths = counted(sum(shown.map(count)), "lightpath");
    say("p", filtered ? `${lightpaths}${now}.` : `${lightpaths} and ${figure(offered[slot()])} Gbps of traffic${now}.`);
    const hint = form.mode.value === "demand"
      ? "Choose both ends of a demand to see the lightpaths that it rides."
      : "Pick an arc or a node on the map, or choose both ends.";
    say("p", hint).className = "muted";
  }

  function showHops(lightpath) {
    const list = say("ol", "");
    for (const [link, fiber, wavelength] of lightpath.hops) {
      const [source, target, km] = links[link];
      const facts = [route(source, target)];
      if (km !== null) facts.push(`${figure(km)} km`);
      if (wavelength !== null) facts.push(`fibre ${fiber}`, `wavelength ${wavelength}`);
      if (lightpath.regenerators?.includes(nodes[target])) facts.push("then regenerated");
      say("li", facts.join(", "), list);
      trace(ducts[link], "fibre");
    }
  }

  function showLightpaths(row) {
    const lightpaths = row === undefined ? [] : lit(pairs[row]);
    if (!lightpaths.length) return say("p", `No lightpath${now}. Choose Demand to see how the traffic travels.`);
    say("p", `${counted(count(pairs[row]), "lightpath")}, ${pairs[row].full[slot()]}% full${now}.`);
    trace(arcs[row]);
    lightpaths.forEach((lightpath, index) => {
      const [name, rate] = kinds[lightpath.kind];
      const facts = [`${lightpath.count} × ${name}`, `${figure(rate)} Gbps`];
      if (lightpath.slots) facts.push(`up in ${lightpath.slots.length} of ${slots.length} slots`);
      if ("q_db" in lightpath) facts.push(`Q ${lightpath.q_db} dB`);
      const button = say("button", facts.join(", "));
      const open = index === Math.min(chosen, lightpaths.length - 1);
      button.setAttribute("aria-pressed", open);
      button.addEventListener("click", () => {
        chosen = index;
        update().then(() => detail.querySelector('[aria-pressed="true"]').focus());
      });
      if (open) showHops(lightpath);
    });
  }

  function showDemand(source, target) {
    const demand = demands[`${source} ${target}`];
    if (!demand) return say("p", "There is no traffic between these nodes.");
    const peak = `${figure(demand.peak)} Gbps at its peak`;
    const amount = demand.gbps && `${figure(demand.gbps[slot()])} Gbps${now}`;
    say("p", `${!now ? amount : amount ? `${amount}, ${peak}` : peak}.`);
    const routes = demand.routes.filter(([, , when]) => holds(when)).sort((a, b) => b[0] - a[0]);
    for (const [share, via] of routes) {
      const stops = [source, ...via, target];
      say("p", `${figure(100 * share)}% rides ${via.length ? counted(via.length + 1, "lightpath") : "a direct lightpath"}:`);
      stops.slice(1).forEach((stop, hop) => {
        const row = rowOf.get(`${stops[hop]} ${stop}`);
        if (row === undefined) return;
        trace(arcs[row]);
        say("button", route(stops[hop], stop)).addEventListener("click", () => pick(stops[hop], stop, "lightpaths"));
      });
    }
    const blocked = 1 - sum(routes.map(([share]) => share));
    if (blocked > 0.002 && demand.gbps?.[slot()] > 0) say("p", `${figure(100 * blocked)}% is not carried.`);
  }

  async function update() {
    if (form.mode.value === "demand") demands ??= await unpack(section.dataset.demands);
    const [source, target] = [form.source, form.target].map(({ value }) => (value === "" ? null : Number(value)));
    const filtered = source !== null || target !== null;
    const complete = source !== null && target !== null;
    const matches = (pair) => (source ?? pair.source) === pair.source && (target ?? pair.target) === pair.target;
    if (slider) document.getElementById("slot-name").textContent = slots[slot()];
    map.classList.toggle("focused", filtered);
    drawArcs((pair) => filtered && !complete && matches(pair));
    detail.replaceChildren();
    picked.replaceChildren();
    if (!complete) return showOverview(pairs.filter(matches), filtered);
    say("h3", route(source, target));
    if (form.mode.value === "demand") showDemand(source, target);
    else showLightpaths(rowOf.get(`${source} ${target}`));
  }

  function pick(source, target, mode = form.mode.value) {
    [form.source.value, form.target.value, form.mode.value, chosen] = [source, target, mode, 0];
    update();
  }

  // Arcs are thin, so a press that misses one by a few pixels still picks it.
  function shapeNear(x, y) {
    for (let turn = 0; turn <= 48; turn++) {
      const shape = document.elementFromPoint(x + (turn / 6) * Math.cos(turn), y + (turn / 6) * Math.sin(turn));
      if (shape?.matches("#map .arcs path, #map circle")) return shape;
    }
  }

  map.addEventListener("click", ({ clientX, clientY }) => {
    const shape = shapeNear(clientX, clientY);
    const [pair, node] = [pairs[arcs.indexOf(shape)], sites.indexOf(shape)];
    const second = form.source.value !== "" && form.target.value === "" && Number(form.source.value) !== node;
    if (pair) pick(pair.source, pair.target, "lightpaths");
    else if (node < 0) pick("", "");
    else if (second) pick(form.source.value, node);
    else pick(node, "");
  });
  document.addEventListener("click", (event) => {
    if (!event.target.dataset?.pair) return;
    event.preventDefault(); // In a notebook's frame the link would load the notebook's own page.
    pick(...event.target.dataset.pair.split(" "), "lightpaths");
    section.scrollIntoView();
  });
  picker.addEventListener("change", update);
  slider?.addEventListener("input", update);
  update();
})(document.getElementById("network"));

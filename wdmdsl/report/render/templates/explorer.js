// The interactive map.
(async (section) => {
  if (!section) return;

  const { nodes, slots, offered, kinds, links, pairs, services, uncovered } = await network;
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
  const count = (pair) => sum(lit(pair).map((lightpath) => lightpath.count));
  const pooled = (pair) => sum(lit(pair).map((lightpath) => ("service" in lightpath ? 0 : lightpath.count)));
  const route = (...stops) => stops.map((node) => nodes[node]).join(" → ");
  const now = slots.length > 1 ? " in this slot" : "";
  const say = (tag, text, parent = detail) => write(parent, tag, text);
  const trace = (line, style = "") => copyLine(picked, line, style);

  function drawArcs(near) {
    pairs.forEach((pair, row) => {
      const lightpaths = count(pair);
      const shade = lightpaths && (pooled(pair) ? Math.max(1, Math.min(5, Math.ceil(pair.full[slot()] / 20))) : 6);
      arcs[row].setAttribute("class", `shade${shade}${near(pair) ? " near" : ""}`);
      arcs[row].setAttribute("stroke-width", section.dataset.pen * Math.sqrt(lightpaths));
    });
  }

  function showOverview(shown, filtered) {
    const lightpaths = counted(sum(shown.map(count)), "lightpath");
    const facts = [lightpaths];
    if (!filtered && services.length) facts.push(counted(services.length, "service"));
    if (!filtered && (!services.length || offered.some(Boolean))) facts.push(`${figure(offered[slot()])} Gbps of ${services.length ? "other " : ""}traffic`);
    say("p", `${new Intl.ListFormat("en-GB").format(facts)}${now}.`);
    if (uncovered.includes(slot())) say("p", "The plan gives up this slot, and has no routes for it.");
    const hint = form.mode.value === "demand"
      ? "Choose both ends of a demand to see the lightpaths that it rides."
      : `Pick an arc or a node on the map, or choose both ends${services.length ? " or a service" : ""}.`;
    say("p", hint).className = "muted";
  }

  function showHops(lightpath, style = "fibre") {
    const list = say("ol", "");
    for (const [link, fiber, wavelength] of lightpath.hops) {
      const [source, target, km, name] = links[link];
      const facts = [route(source, target) + (name === null ? "" : ` [${name}]`)];
      if (km !== null) facts.push(`${figure(km)} km`);
      if (wavelength !== null) facts.push(`fibre ${fiber}`, `wavelength ${wavelength}`);
      if (lightpath.regenerators?.includes(nodes[target])) facts.push("then regenerated");
      say("li", facts.join(", "), list);
      trace(ducts[link], style);
    }
    if (!lightpath.backup) return;
    say("p", "Its backup:");
    showHops({ hops: lightpath.backup, regenerators: lightpath.backup_regenerators }, "backup");
  }

  function showLightpaths(row) {
    const lightpaths = row === undefined ? [] : lit(pairs[row]);
    if (!lightpaths.length) return say("p", `No lightpath${now}.${offered.some(Boolean) ? " Choose Demand to see how the traffic travels." : ""}`);
    const [shared, all] = [pooled(pairs[row]), count(pairs[row])];
    if (shared) say("p", `${counted(shared, "lightpath")}${shared < all ? " for the traffic" : ""}, ${pairs[row].full[slot()]}% full${now}.`);
    if (shared < all) say("p", `${counted(all - shared, "lightpath")} of services.`);
    trace(arcs[row]);
    lightpaths.forEach((lightpath, index) => {
      const [name, rate] = kinds[lightpath.kind];
      const facts = [`${lightpath.count} × ${name}`, `${figure(rate)} Gbps`];
      if ("service" in lightpath) facts.push(`service ${lightpath.service}`);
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
    if (uncovered.includes(slot())) return say("p", "The plan gives up this slot.");
    const blocked = 1 - sum(routes.map(([share]) => share));
    if (blocked > 0.002 && demand.gbps?.[slot()] > 0) say("p", `${figure(100 * blocked)}% is not carried.`);
  }

  function showService({ name, source, target, rate_gbps, duplex, km, ms }) {
    say("h3", name);
    const facts = [`${figure(rate_gbps)} Gbps ${duplex ? "each way" : "one way"}`];
    if (km !== null) facts.push(`${figure(km)} km`, `${figure(ms)} ms`);
    say("p", `${facts.join(", ")}.`);
    const row = rowOf.get(`${source} ${target}`);
    for (const lightpath of pairs[row].lightpaths.filter(({ service }) => service === name)) {
      say("p", `${lightpath.count} × ${kinds[lightpath.kind][0]}, ${route(source, target)}`);
      if (lightpath.hops.length) showHops(lightpath, "route");
      else trace(arcs[row]);
    }
  }

  async function update() {
    if (form.mode.value === "demand") demands ??= await unpack(section.dataset.demands);
    const [source, target] = [form.source, form.target].map(({ value }) => (value === "" ? null : Number(value)));
    const service = services[form.service?.value];
    const filtered = source !== null || target !== null;
    const complete = source !== null && target !== null;
    const matches = (pair) => (source ?? pair.source) === pair.source && (target ?? pair.target) === pair.target;
    if (slider) document.getElementById("slot-name").textContent = slots[slot()];
    map.classList.toggle("focused", filtered || service !== undefined);
    drawArcs((pair) => filtered && !complete && matches(pair));
    detail.replaceChildren();
    picked.replaceChildren();
    if (service) return showService(service);
    if (!complete) return showOverview(pairs.filter(matches), filtered);
    say("h3", route(source, target));
    if (form.mode.value === "demand") showDemand(source, target);
    else showLightpaths(rowOf.get(`${source} ${target}`));
  }

  function pick(source, target, mode = form.mode.value, service = "") {
    [form.source.value, form.target.value, form.mode.value, chosen] = [source, target, mode, 0];
    if (form.service) form.service.value = service;
    update();
  }

  map.addEventListener("click", ({ clientX, clientY }) => {
    const shape = shapeNear(clientX, clientY, "#map .arcs path, #map circle");
    const [pair, node] = [pairs[arcs.indexOf(shape)], sites.indexOf(shape)];
    const second = form.source.value !== "" && form.target.value === "" && Number(form.source.value) !== node;
    if (pair) pick(pair.source, pair.target, "lightpaths");
    else if (node < 0) pick("", "");
    else if (second) pick(form.source.value, node);
    else pick(node, "");
  });
  document.addEventListener("click", (event) => {
    const { pair, service } = event.target.dataset ?? {};
    if (!pair && !service) return;
    event.preventDefault(); // In a notebook's frame the link would load the notebook's own page.
    pick(...(pair ?? " ").split(" "), "lightpaths", service);
    section.scrollIntoView();
  });
  picker.addEventListener("change", ({ target }) => {
    if (target === form.service) pick("", "", "lightpaths", target.value);
    else pick(form.source.value, form.target.value);
  });
  slider?.addEventListener("input", update);
  update();
})(networkSection);

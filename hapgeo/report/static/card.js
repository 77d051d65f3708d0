// The card that describes the selected feature. The user's text only ever enters it as text nodes.
"use strict";

/** A value that selects another feature when it is clicked. */
const goTo = (text, feature) => $("<button>").text(text).data("feature", feature)[0];
const goToHap = (plan, index) => goTo(`HAP ${plan.haps.id[index]}`, { kind: "hap", index, plan });

const loss = (layer, i) =>
  cutsOthers(layer, i)
    ? `${counted(layer.cutSites[i], "other site")} and ${figure(layer.cutGbps[i])} Gbps`
    : "no others";

function serviceFacts(plan, site) {
  const { hap, wavelength, margin, km, elevation, reason, reasons } = plan.service;
  if (hap[site] === null) return [["Status", reasons[reason[site]] ?? "not in this plan"]];
  return [
    ["Served by", goToHap(plan, hap[site])],
    ["Wavelength", `${wavelength[site]} of ${plan.wavelengths}`],
    ["Margin", `${margin[site].toFixed(2)} dB`],
    ["Distance", `${figure(km[site])} km along the ground`],
    elevation && ["Elevation", `${figure(elevation[site])} m`],
  ];
}

/** Sites at one position hide each other, so each leads on to the next. */
function nextHere(site) {
  const here = indices(SITES.count).filter(
    (i) => SITES.x[i] === SITES.x[site] && SITES.y[i] === SITES.y[site],
  );
  const index = here[(here.indexOf(site) + 1) % here.length];
  return (
    here.length > 1 && [
      `${figure(here.length)} sites here`,
      goTo("Show the next", { kind: "site", index }),
    ]
  );
}

/** For each kind of feature: its title, then its facts as [label, value], or false to skip one. */
const CARDS = {
  site: (_, i) => [
    SITES.name[i] || `Site ${SITES.id[i]}`,
    ["Id", SITES.id[i]],
    ...PLANS.flatMap((plan) => [COMPARING && [`Plan ${plan.letter}`], ...serviceFacts(plan, i)]),
    SITES.weight && ["Weight", figure(SITES.weight[i])],
    ...SITES.columns.map(([label, values]) => [label, values[i]]),
    nextHere(i),
  ],
  hap: (plan, i) => {
    const { haps, links } = plan;
    const beams = plan.payloads[haps.payload[i]];
    const ends = new Set(plan.linksOf(i).map((link) => links.a[link] + links.b[link] - i));
    return [
      `${beams ? "HAP" : "Relay HAP"} ${haps.id[i]}`,
      haps.existing[i] && ["Status", "already flying"],
      beams && [
        "Serves",
        `${counted(haps.sites[i], "site")} with ${counted(beams.length, "beam")}`,
      ],
      [
        "Linked to",
        ends.size ? [...ends].sort((a, b) => a - b).map((end) => goToHap(plan, end)) : "none",
      ],
      beams && ["Own traffic", `${figure(haps.gbps[i])} Gbps over links`],
      ["Energy", `${figure(haps.energy[i])} kWh a day`],
      ["Cost", `${figure(haps.cost[i])} a day`],
      ["Loss cuts off", loss(haps, i)],
    ];
  },
  link: (plan, i) => {
    const { haps, links } = plan;
    const [a, b] = [haps.id[links.a[i]], haps.id[links.b[i]]];
    return [
      `Link ${links.id[i]}`,
      ["Joins", [goToHap(plan, links.a[i]), goToHap(plan, links.b[i])]],
      ["Length", `${figure(links.km[i])} km`],
      [`From ${a} to ${b}`, `${links.ab[i]} of ${counted(plan.wavelengths, "wavelength")}`],
      [`From ${b} to ${a}`, `${links.ba[i]} of ${counted(plan.wavelengths, "wavelength")}`],
      ["Loss cuts off", loss(links, i)],
    ];
  },
  gateway: (plan, i) => {
    const { id, name, load, capacity, feeders } = plan.gateways;
    return [
      name[i] || `Gateway ${id[i]}`,
      ["Gateway", id[i]],
      ["Load", `${figure(load[i])} Gbps each way`],
      ["Capacity", capacity[i] === null ? "unlimited" : `${figure(capacity[i])} Gbps`],
      ...feeders[i].map(([hap, count]) => [counted(count, "wavelength"), goToHap(plan, hap)]),
    ];
  },
  zone: (plan, i) => [
    plan.zones[i].name || "No-fly zone",
    ["Airspace", "closed to HAPs; beams may reach in"],
  ],
};

function showCard(feature) {
  const card = $("#card").empty().prop("hidden", !feature);
  if (!feature) return;
  const [title, ...facts] = CARDS[feature.kind](feature.plan, feature.index);
  const owner = COMPARING && feature.plan ? ` of plan ${feature.plan.letter}` : "";
  $("<button>", { class: "close", "aria-label": "Close" }).text("×").appendTo(card);
  $("<h3>", { dir: "auto" })
    .text(title + owner)
    .appendTo(card);
  let list = $("<dl>").appendTo(card);
  for (const [label, value] of facts.filter(Boolean)) {
    if (value === undefined) {
      $("<h4>").text(label).appendTo(card);
      list = $("<dl>").appendTo(card);
    } else {
      const cell = typeof value === "string" ? $("<dd>").text(value) : $("<dd>").append(value);
      list.append($("<dt>").text(label), cell);
    }
  }
}

// Lettering: names on the map, placed so that none overlaps another, and the legend.
"use strict";

const CELL = 4; // pixels to a cell of the grid that records what is covered
const shortened = (text) => ([...text].length > 30 ? `${[...text].slice(0, 28).join("")}…` : text);

/** Names are offered room in this order: the ranked sites, then the rest as in the user's file. */
const namingOrder = remembered(() =>
  [...SITES.namingOrder, ...indices(SITES.count).slice(SITES.namingOrder.length)].filter((site) => SITES.name[site]),
);

class Lettering {
  constructor(pen) {
    this.pen = pen;
    this.columns = Math.ceil(pen.width / CELL) + 1;
    this.covered = new Uint8Array(this.columns * (Math.ceil(pen.height / CELL) + 1));
  }

  /** Visit the cells under a box, and stop at the first for which `visit` is true. */
  someCell(left, top, width, height, visit) {
    const [first, last] = [Math.max(0, left), Math.min(this.pen.width, left + width)].map((x) => Math.floor(x / CELL));
    for (let row = Math.floor(Math.max(0, top) / CELL); row * CELL <= Math.min(this.pen.height, top + height); row++) {
      for (let column = first; column <= last; column++) if (visit(row * this.columns + column)) return true;
    }
    return false;
  }

  isCovered(left, top, width, height) {
    return this.someCell(left, top, width, height, (cell) => this.covered[cell]);
  }

  cover(left, top, width, height) {
    this.someCell(left, top, width, height, (cell) => !(this.covered[cell] = 1));
  }

  /** Write text at the first free place round a symbol, and return whether there was one. */
  beside(text, x, y, gap, font, colour) {
    const { pen } = this;
    const width = pen.measure(text, font);
    const places = [
      [x + gap, y], [x - gap - width, y], [x - width / 2, y - gap - 6], [x - width / 2, y + gap + 7],
    ];
    for (const [left, middle] of places) {
      if (left < 2 || left + width > pen.width - 2 || middle < 7 || middle > pen.height - 7) continue;
      if (this.isCovered(left, middle - 5, width, 10)) continue;
      pen.write(text, left, middle, font, colour);
      this.cover(left - 2, middle - 6, width + 4, 12);
      return true;
    }
    return false;
  }
}

function paintLabels(scene, gridLabels, controls) {
  const { pen, shown, plans, bright, selection } = scene;
  const lettering = new Lettering(pen);
  const at = (points, i) => [pen.x(points.x[i]), pen.y(points.y[i])];
  for (const box of controls) lettering.cover(...box);
  for (const ends of gridLabels) ends.some(({ text, x, y }) => lettering.beside(text, x, y, 3, "10px", "#5d6975"));

  const numbered = plans.flatMap((plan) => {
    const roomy = shown.haps && !COMPARING && hapSize(pen, plan) > 4.8;
    const isNumbered = (hap) => (bright ? bright.plans[plan.place].haps.has(hap) : roomy);
    return pen.inView(plan.haps).map((hap) => ({ plan, hap, wanted: isNumbered(hap) }));
  });
  for (const { plan, hap } of shown.haps ? numbered : []) {
    const [[x, y], size] = [at(plan.haps, hap), hapSize(pen, plan) - 2];
    lettering.cover(x - size, y - size, 2 * size, 2 * size);
  }
  if (selection?.kind === "site") {
    const { index } = selection;
    lettering.beside(shortened(SITES.name[index] || SITES.id[index]), ...at(SITES, index), 12, "bold 13px", INK);
  }
  for (const { gateways } of shown.gateways ? plans.filter((plan) => plan.gateways) : []) {
    for (const i of pen.inView(gateways)) {
      const [x, y] = at(gateways, i);
      lettering.cover(x - 5, y - 5, 10, 10);
      lettering.beside(shortened(gateways.name[i] || gateways.id[i]), x, y, 10, "bold 11px", INK);
    }
  }
  for (const { plan, hap } of numbered.filter(({ wanted }) => wanted)) {
    const gap = hapSize(pen, plan) * (plan.haps.existing[hap] ? 1.45 : 1) + 3;
    lettering.beside(String(plan.haps.id[hap]), ...at(plan.haps, hap), gap, "bold 12px", INK);
  }
  for (const { name, box } of shown.airspace ? plans[0]?.zones ?? [] : []) {
    if (!name || (box.right - box.left) * pen.scale < 50) continue;
    const [x, y] = [pen.x((box.left + box.right) / 2), pen.y((box.top + box.bottom) / 2)];
    const [text, font] = [shortened(name), "italic 600 11px"];
    lettering.beside(text, x - pen.measure(text, font) / 2, y, 0, font, ZONE_COLOUR);
  }
  if (shown.names) paintSiteNames(scene, lettering);
}

/** Name sites spread evenly over the view, so that more appear as the reader zooms in. */
function paintSiteNames({ pen, sites, bright, selection }, lettering) {
  const visible = new Uint8Array(SITES.count);
  for (const site of sites) visible[site] = selection?.kind !== "hap" || bright.sites.has(site);
  if (selection?.kind === "site") visible[selection.index] = 0;
  const count = visible.reduce((sum, one) => sum + one, 0);
  const apart = count > 120 ? 40 : count > 40 ? 18 : 0;
  const crowd = new Lettering(pen);
  let tries = 0;
  for (const site of namingOrder()) {
    if (!visible[site]) continue;
    const [x, y] = [pen.x(SITES.x[site]), pen.y(SITES.y[site])];
    if (crowd.isCovered(x, y, 0, 0)) continue;
    if (++tries > 1500) return;
    const hidden = lettering.isCovered(x - 1, y - 1, 2, 2);
    const placed = lettering.beside(shortened(SITES.name[site]), x, y, hidden ? 9 : 6, "11px", "#37424d");
    const room = placed ? apart : apart / 8;
    crowd.cover(x - 2.6 * room, y - 1.2 * room, 5.2 * room, 2.4 * room);
    // In a crowd, a rim shows which site the name belongs to.
    if (placed && apart && !hidden && SITE_COLOURS[site]) pen.circle(x, y, 2.8).fill(SITE_COLOURS[site]).stroke(INK, 0.9);
  }
}

/** Fill the legend with what the plans hold, and show the entries of the layers that are on. */
function drawLegend(shown) {
  const legend = $("#legend").empty();
  const entry = (applies, text, width, draw) => {
    if (!applies) return;
    const canvas = document.createElement("canvas");
    draw(new Pen(canvas, { width, height: 20, density: 4 }));
    $("<li>").append(canvas, document.createTextNode(text)).appendTo(legend);
  };
  const some = (test) => PLANS.some(test);
  const dots = (colours) => (pen) => colours.forEach((colour, i) => pen.circle(5 + 9 * i, 10, 3.4).fill(colour));
  const hap = (options) => (pen) => SYMBOLS.hap(pen, 11, 10, 6, { colour: DATA.colours[0], ...options });
  const [blue, line] = [DATA.colours[0], [[0, 10, 24, 10]]];

  for (const plan of COMPARING ? PLANS : []) {
    const colour = PLAN_COLOURS[plan.place];
    entry(true, `Plan ${plan.letter}: HAP, link and coverage`, 36, (pen) => {
      pen.circle(11, 10, 9.5).fill(colour, 0.12).stroke(colour, 0.9).trace([[11, 10, 36, 10]]).stroke(colour, 2);
      hap({ colour })(pen);
    });
  }
  entry(!COMPARING && shown.haps, "Serving HAP", 20, hap());
  entry(shown.haps && some((p) => p.haps.payload.includes(null)), "Relay HAP", 20, hap({ relay: true, colour: INK }));
  entry(shown.haps && some((p) => p.haps.existing.includes(1)), "Already flying", 22, hap({ existing: true }));
  entry(!COMPARING && shown.sites, "Sites, in their HAP's colour", 28, dots(DATA.colours.slice(0, 3)));
  for (const [colour, text] of [["#77838f", "both"], [PLAN_COLOURS[0], "A only"], [PLAN_COLOURS[1], "B only"]]) {
    entry(COMPARING && shown.sites && SITE_COLOURS.includes(colour), `Site served by ${text}`, 10, dots([colour]));
  }
  entry(shown.sites && SITE_COLOURS.includes(null), "Site not served", 14, (pen) => SYMBOLS.cross(pen, 7, 10, 4));
  entry(!COMPARING && shown.coverage, some((p) => p.drift) ? "Coverage, on station" : "Coverage", 20, (pen) =>
    pen.circle(10, 10, 8.5).fill(blue, 0.12).stroke(blue, 0.9, 0.7),
  );
  entry(!COMPARING && shown.links && some((p) => p.links.count), "Link, idle to full", 42, (pen) =>
    [0, 0.5, 1].forEach((load, i) => pen.trace([[14 * i, 10, 14 * i + 12, 10]]).stroke(LINK_COLOUR, linkWidth(load), 0.75)),
  );
  entry(shown.gateways, "Gateway and feeder", 32, (pen) => {
    SYMBOLS.feeder(pen.trace([[8, 10, 32, 10]]));
    SYMBOLS.gateway(pen, 8, 10, 7);
  });
  entry(shown.airspace, "No-fly zone", 24, (pen) => SYMBOLS.zone(pen.figure(12, 10, 10, SQUARE)));
  entry(shown.haps && some((p) => p.drift), "Limit of drift", 20, (pen) => pen.circle(10, 10, 8).stroke(INK, 0.8, 0.7, [3, 3]));
  entry(shown.weak, "Its loss cuts others off", 24, (pen) => SYMBOLS.weakness(pen.trace(line)));
}

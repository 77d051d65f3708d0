// The search box: sites by name or id, whatever the case or accents.
"use strict";

const MOST_MATCHES = 8;
const BARE_LETTERS = { đ: "d", ø: "o", ł: "l", ı: "i", ß: "ss", æ: "ae", œ: "oe", "’": "'" };

const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[đøłıßæœ’]/g, (letter) => BARE_LETTERS[letter])
    .replace(/[\s-]+/g, " ")
    .trim();

const searchKeys = remembered(() => ({ names: SITES.name.map(folded), ids: SITES.id.map(folded) }));

/** The sites that match: exactly, then by the start of the name, then by all words anywhere. */
function findSites(text) {
  const query = folded(text);
  const words = query.split(" ");
  const { names, ids } = searchKeys();
  const ranks = [[], [], []];
  names.forEach((name, site) => {
    if (name === query || ids[site] === query) ranks[0].push(site);
    else if (name.startsWith(query)) ranks[1].push(site);
    else if (words.every((word) => name.includes(word)) || ids[site].includes(query))
      ranks[2].push(site);
  });
  return ranks.flat();
}

function startSearch(visit) {
  const [box, list] = [$("#search"), $("#matches")];
  const close = () => list.prop("hidden", true);
  const suggest = () => {
    list.empty().prop("hidden", !box.val().trim());
    if (list.prop("hidden")) return;
    const found = findSites(box.val());
    for (const index of found.slice(0, MOST_MATCHES)) {
      const button = $("<button>").append(
        $("<bdi>").text(SITES.name[index]),
        $("<small>").text(SITES.id[index]),
      );
      button.on("click", () => {
        close();
        visit({ kind: "site", index });
      });
      $("<li>").append(button).appendTo(list);
    }
    const more = found.length - MOST_MATCHES;
    const remark = found.length ? more > 0 && `and ${figure(more)} more` : "No site matches.";
    if (remark) $("<li>", { class: "aside" }).text(remark).appendTo(list);
  };
  box.on("input focus", suggest);
  $(".search").on("keydown", (event) => {
    const stops = [box[0], ...list.find("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    if (step) event.preventDefault();
    if (event.key === "Enter" && event.target === box[0]) stops[1]?.click();
    if (event.key === "Escape") close();
  });
  $(document).on("pointerdown", ({ target }) => target.closest(".search") || close());
}

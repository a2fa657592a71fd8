// A directory shows the first entries that have every word typed. One that is left alone opens.
for (const directory of document.querySelectorAll(".directory")) {
  const SHOWN = 6;
  const plain = (text) => text.toLowerCase().replace(/['’.]/g, "").split(/[^\p{L}\p{N}]+/u).filter(Boolean);
  const entries = [...directory.querySelectorAll("details")];
  const words = new Map(entries.map((entry) => [entry, plain(entry.querySelector("summary").textContent)]));
  const [box, status] = [directory.querySelector("input"), directory.querySelector("output")];
  const show = (found) => {
    const first = found.slice(0, SHOWN);
    for (const entry of entries) entry.hidden = !first.includes(entry);
    if (found.length === 1) found[0].open = true;
    status.textContent = !found.length ? "Nothing has all of those words. Try fewer."
      : found.length > SHOWN ? `The first ${SHOWN} of ${found.length}. Type to find another.` : "";
  };
  const fits = (typed) => (word) => (/^\d+$/.test(typed) ? word === typed : word.startsWith(typed));
  box.oninput = () => show(entries.filter((entry) => plain(box.value).every((typed) => words.get(entry).some(fits(typed)))));
  box.oninput();
  const linked = entries.find((entry) => `#${entry.id}` === location.hash);
  if (linked) {
    show([linked]);
    linked.scrollIntoView();
  }
}

// A click on a heading sorts by that column, and a second click reverses the order.
for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const key = (row) => {
      const text = row.cells[column].textContent;
      if (heading.classList.contains("text")) return text.toLowerCase();
      const figure = text.replaceAll(",", "").replace("−", "-").match(/-?[\d.]+/);
      return figure ? Number(figure[0]) : -Infinity;
    };
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.onclick = () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const order = (a, b) => sign * ((key(a) > key(b)) - (key(a) < key(b)));
      table.tBodies[0].append(...[...table.tBodies[0].rows].sort(order));
    };
  });
}

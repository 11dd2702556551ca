"use strict";

// Sort a table by the column whose heading is pressed; a second press turns the order round.
for (const table of document.querySelectorAll("table.sortable")) {
  const collator = new Intl.Collator(undefined, { numeric: true });
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rows = [...table.tBodies[0].rows].sort((first, second) => {
        const [a, b] = [first.cells[column], second.cells[column]];
        if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
        const difference = a.dataset.value - b.dataset.value;
        return sign * (isNaN(difference) ? collator.compare(a.textContent, b.textContent) : difference);
      });
      table.tBodies[0].append(...rows);
    });
  });
}

// Name the cell of a raster that is under the pointer.
for (const image of document.querySelectorAll(".raster img")) {
  const [rows, columns] = [image.dataset.rows, image.dataset.columns].map((text) => JSON.parse(text));
  const output = image.closest("figure").querySelector("output");
  const at = (names, share) => names[Math.max(0, Math.min(names.length - 1, Math.floor(share * names.length)))];
  image.addEventListener("pointermove", ({ offsetX, offsetY }) => {
    output.textContent = `${at(rows, offsetY / image.height)}, ${at(columns, offsetX / image.width)}`;
  });
  image.addEventListener("pointerleave", () => (output.textContent = ""));
}

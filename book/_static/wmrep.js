// Two aids that a page also works without: a switch for all folded code, and tables for phones.

function addCodeSwitch() {
  // An exercise's solution stays folded until its own label is clicked.
  const folds = document.querySelectorAll("article .cell:not(.tag_solution) details.hide");
  if (folds.length === 0) return;
  const label = document.createElement("label");
  label.className = "wmrep-show-all";
  label.innerHTML = '<input type="checkbox" role="switch" autocomplete="off"> Show all code';
  const box = label.querySelector("input");
  box.addEventListener("change", () => folds.forEach((fold) => (fold.open = box.checked)));
  folds[0].closest(".cell").before(label);
}

// On a narrow screen the style sheet shows each row of these tables as a card.
function labelCells() {
  for (const table of document.querySelectorAll("article table")) {
    const headers = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent.trim());
    const cells = [...table.querySelectorAll("tbody td")];
    const hasSentences = cells.some((cell) => cell.textContent.length > 30);
    if (headers.length < 2 || !(hasSentences || headers.length > 4)) continue;
    table.classList.add("wmrep-cards");
    cells.forEach((cell) => (cell.dataset.label = headers[cell.cellIndex] ?? ""));
  }
}

document.addEventListener("DOMContentLoaded", () => {
  addCodeSwitch();
  labelCells();
});

// MathJax breaks no lines. An equation wider than its column is stacked at each \qquad, then set smaller.
const SMALLEST_EQUATION = 0.6; // past this it scrolls

addEventListener("load", () => window.MathJax?.startup?.promise.then(() => {
  const fit = (box) => {
    const equation = box.querySelector("mjx-math");
    if (!equation || !box.clientWidth) return; // folded away
    const room = () => (box.clientWidth - 4) / equation.getBoundingClientRect().width;
    equation.style.fontSize = "";
    box.classList.remove("stacked");
    box.classList.toggle("stacked", room() < 0.85);
    if (room() < 1) equation.style.fontSize = `${Math.max(room(), SMALLEST_EQUATION)}em`;
  };
  // A frame later, because the new size would otherwise call the observer from inside itself.
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fit(change.target))));
  for (const box of document.querySelectorAll("div.math > mjx-container")) {
    fit(box);
    observer.observe(box);
  }
}));

// A folded section opens when a link leads to it, and for as long as the page is printed.
const folded = [...document.querySelectorAll("details.method")];
for (const link of document.querySelectorAll("nav a[href^='#']")) {
  link.onclick = () => folded.filter((part) => `#${part.id}` === link.hash).forEach((part) => (part.open = true));
}
addEventListener("beforeprint", () => {
  const closed = folded.filter((part) => !part.open);
  closed.forEach((part) => (part.open = true));
  addEventListener("afterprint", () => closed.forEach((part) => (part.open = false)), { once: true });
});

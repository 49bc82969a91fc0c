// Measures the figures of the reports in this page's frames, and leaves the findings as JSON.

async function colouredPixels(svg) {
  const image = new Image();
  const loaded = new Promise((resolve) => (image.onload = image.onerror = resolve));
  image.src = "data:image/svg+xml," + encodeURIComponent(new XMLSerializer().serializeToString(svg));
  await loaded;
  // Only the data count: the legend above them has colours too.
  const data = svg.querySelector("svg").viewBox.baseVal;
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [data.width, data.height];
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.drawImage(image, -data.x, -data.y);
  const pixels = context.getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < pixels.length; i += 4) {
    const [red, green, blue] = [pixels[i], pixels[i + 1], pixels[i + 2]];
    if (Math.max(red, green, blue) - Math.min(red, green, blue) > 60) count++;
  }
  return count;
}

async function measure(svg) {
  const box = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")].filter((text) => text.textContent);
  const boxes = texts.map((text) => text.getBoundingClientRect());
  const inside = (b) =>
    b.left >= box.left && b.right <= box.right && b.top >= box.top && b.bottom <= box.bottom;
  const overlap = (a, b) =>
    a !== b && a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  const style = (element) => svg.ownerDocument.defaultView.getComputedStyle(element);
  return {
    title: svg.querySelector("title").textContent,
    width: box.width,
    coloured: await colouredPixels(svg),
    misplaced: texts
      .filter((_, i) => !inside(boxes[i]) || boxes.some((other) => overlap(boxes[i], other)))
      .map((text) => text.textContent),
    paper: style(svg.querySelector("rect")).fill,
    ink: style(texts[0]).fill,
  };
}

window.onload = async () => {
  const findings = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument;
    findings[frame.name] = {
      outside: page.querySelectorAll("script, link, [src], [href]").length,
      figures: await Promise.all([...page.querySelectorAll("figure > svg")].map(measure)),
    };
  }
  document.body.textContent = JSON.stringify(findings);
};

// Read out a chart's values under the pointer, or by the arrow keys.
export function followPointer(chart) {
  const readings = JSON.parse(chart.dataset.readings);
  const plot = chart.querySelector(".plot");
  const cursor = chart.querySelector(".cursor");
  let shown = -1;
  const show = (index) => {
    shown = Math.max(0, Math.min(readings.length - 1, index));
    const [at, text] = readings[shown];
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, `${at}%`);
    cursor.setAttribute("visibility", "visible");
    chart.querySelector("output").textContent = text;
  };
  plot.addEventListener("pointermove", (event) => {
    const box = plot.getBoundingClientRect();
    const distances = readings.map(([at]) => Math.abs(at - (100 * (event.clientX - box.left)) / box.width));
    show(distances.indexOf(Math.min(...distances)));
  });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    show(shown + step * (event.shiftKey ? 10 : 1));
  });
}

#pragma once

#include <string_view>

namespace seedplan::report {

// The colours are from Okabe and Ito's colour-blind safe set. Dashes, shapes or words repeat whatever a colour says.
inline constexpr std::string_view kPageStyle = R"css(
:root { color-scheme: light; }
* { box-sizing: border-box; }
body { max-width: 1160px; margin: 0 auto; padding: 20px 24px 48px; color: #1b1f24; background: #fff;
  font: 15px/1.45 system-ui, "Liberation Sans", Arial, sans-serif; overflow-wrap: anywhere;
  -webkit-print-color-adjust: exact; print-color-adjust: exact; }
h1 { font-size: 24px; margin: 0; }
h2 { font-size: 17px; margin: 22px 0 8px; padding-bottom: 3px; border-bottom: 2px solid #1b1f24; break-after: avoid; }
p { margin: 4px 0; }
.note { color: #555d66; font-size: 13px; }
.caution { padding: 2px 0 2px 8px; border-left: 4px solid #a83c00; background: #fdf3ec; }
.pair, .tables { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 0 36px; align-items: start; }
.tables { gap: 14px 36px; }
.tables > div { break-inside: avoid; }
.tables > div:has(th:nth-child(6)) { grid-column: 1 / -1; }
.two-plans .pair.top, .two-plans .pair.views { display: block; }
.two-plans .chart { max-width: 620px; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 0 2px 12px; text-align: right; border-bottom: 1px solid #e2e5e9; white-space: nowrap; }
th { border-bottom-color: #8a929b; }
th:first-child, td:first-child { padding-left: 0; }
th.words, td.words { text-align: left; white-space: normal; }
tr { break-inside: avoid; }
td.met, td.missed { font-weight: 700; color: #005a8f; }
td.missed { color: #a83c00; }
td.met::before { content: "\2713\a0"; }
td.missed::before { content: "\2717\a0"; }
pre { margin: 4px 0; padding: 10px; background: #f3f5f7; white-space: pre-wrap; font-size: 13px; }

svg { display: block; width: 100%; }
.definitions { position: absolute; width: 0; height: 0; }
.target { color: #d55e00; } .urethra { color: #009e73; } .rectum { color: #0072b2; }
.other0 { color: #b0568a; } .other1 { color: #a87400; } .other2 { color: #3d93c4; } .other3 { color: #666; }
.organ { fill: currentColor; fill-opacity: .14; fill-rule: evenodd; stroke: currentColor; stroke-width: 4;
  stroke-linejoin: round; }
.organ.urethra { fill-opacity: .55; }
.organ.surrogate { stroke-dasharray: 10 8; }
.organ.inside { stroke: none; }
.organ.edge { fill: none; stroke-linecap: round; }
.track { stroke: #8a929b; stroke-width: 3; }
.rod { stroke: #1b1f24; stroke-width: 14; }
.rod.implanted { stroke: #8a929b; }
.iso { fill: none; stroke: #000; stroke-linejoin: round; }
.iso100 { stroke-width: 6; }
.iso150 { stroke: #7a2a63; stroke-width: 4; stroke-dasharray: 14 8; }
.iso200 { stroke: #333; stroke-width: 4; stroke-dasharray: 0 8; stroke-linecap: round; }
.seed { fill: #1b1f24; }
.needle { fill: #fff; stroke: #555d66; stroke-width: 3; }
.holes { stroke: #a4abb3; stroke-width: 5; stroke-linecap: round; }
.bar { stroke: #555d66; stroke-width: 5; }
text { fill: #555d66; }
.backdrop { font-size: 26px; }
text.type, text.count { fill: #fff; font-weight: 700; text-anchor: middle; }
text.type { font-size: 20px; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin: 0 0 6px; padding: 0; list-style: none; font-size: 13px;
  break-after: avoid; }
.legend li { display: flex; gap: 5px; align-items: center; }
.legend svg { flex: none; width: 30px; }
.slice, .cut { display: none; margin: 0; break-inside: avoid; }
.slice.shown, .cut.shown { display: block; }
figcaption { font-weight: 600; }
figure > div { display: flex; gap: 12px; }
figure > div > div { flex: 1; min-width: 0; }
figure svg { border: 1px solid #c9ced4; }
.slider { display: flex; gap: 10px; margin-top: 6px; white-space: nowrap; }
.slider input { flex: 1; accent-color: #0072b2; }
.chart { font-size: 13px; break-inside: avoid; }
.rule { stroke: #e2e5e9; }
.curve { fill: none; stroke: currentColor; stroke-width: 2.5; stroke-linejoin: round; }
.band { fill: currentColor; fill-opacity: .17; }
.curve.second { stroke-dasharray: 7 5; }
.label { fill: currentColor; font-weight: 700; stroke: #fff; stroke-width: 3; paint-order: stroke; }
.goal { fill: currentColor; stroke: #fff; }
.template { font-size: 14px; text-anchor: middle; }
.gland { fill: #d55e00; fill-opacity: .1; }
.needles { font-size: 13px; }
.strip { width: revert-layer; max-width: 100%; font-size: 10px; }
.strand { fill: #cfe6f5; stroke: #0072b2; }
.spacers { stroke: #a4abb3; stroke-width: 5; }

@media screen and (max-width: 800px) { .pair, .tables { grid-template-columns: minmax(0, 1fr); } }
@page { margin: 14mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 12px; }
  .note, pre, .needles, .legend { font-size: 10.5px; }
  .slider, .on-screen { display: none; }
  .pair, .tables { column-gap: 20px; }
  .pair.top { display: block; }
  .chart { max-width: 120mm; }
  #slices { font-size: 10.5px; orphans: 1; widows: 1; }
  .backdrop { font-size: 34px; }
  .pair.loading { grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); }
  .slice, .slice.shown { display: inline-block; width: 33.3%; padding: 0 4px 6px 0; vertical-align: top; }
  .two-plans .slice { width: 50%; }
  section.whole { break-inside: avoid; }
}
)css";

inline constexpr std::string_view kPageScript = R"js(
const pictures = (slider) => [...slider.closest(".viewer").querySelectorAll("figure")];
function show(slider) {
  pictures(slider).forEach((picture, i) => picture.classList.toggle("shown", i === slider.valueAsNumber));
  slider.setAttribute("aria-valuetext", pictures(slider)[slider.valueAsNumber].firstChild.textContent);
}
for (const slider of document.querySelectorAll(".slider input")) {
  slider.addEventListener("input", () => show(slider));
  show(slider);
}
document.addEventListener("keydown", (event) => {
  const slider = document.getElementById("slider");
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!slider || !step || event.target.type === "range" || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  slider.valueAsNumber += step;
  show(slider);
});
)js";

}  // namespace seedplan::report

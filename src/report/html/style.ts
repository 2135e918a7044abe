import { markup } from "../markup.js";

export const style = markup`
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2130; --faint: #5d6678; --rule: #e0e3ea;
  --good: #17753f; --bad: #c62a2f; --doubt: #946200; --curve: #2563c9; --fault: #7048c8; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #0f1218; --card: #181c25; --ink: #e6e9f0; --faint: #98a1b3; --rule: #2b3140;
    --good: #4cc584; --bad: #ff7373; --doubt: #e6b447; --curve: #6ea8ff; --fault: #b197fc; }
}
* { box-sizing: border-box; print-color-adjust: exact; }
body { max-width: 1140px; margin: 0 auto; padding: 32px 20px; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
header, section { margin-bottom: 16px; padding: 22px 26px; border: 1px solid var(--rule); border-radius: 12px;
  background: var(--card); }
h1, h2, p, dl, dd { margin: 0; }
h1, p, li, .why { overflow-wrap: anywhere; }
h1 { font-size: 28px; line-height: 1.3; }
h2 { margin-bottom: 12px; font-size: 17px; }
.Passed { --tone: var(--good); }
.Failed { --tone: var(--bad); }
.Inconclusive { --tone: var(--doubt); }
.Running { --tone: var(--curve); }
.Pending, .Skipped { --tone: var(--faint); }
.faint, dt, thead, footer { color: var(--faint); font-size: 13px; }
header { display: flex; flex-wrap: wrap; align-items: center; gap: 18px 32px; border-top: 4px solid var(--tone); }
header > div { flex: 1 1 320px; }
.verdict { margin-top: 10px; font-size: 16px; }
.verdict b { margin-right: 8px; padding: 3px 12px; border-radius: 20px; background: var(--tone); color: var(--card); }
dl { display: flex; flex-wrap: wrap; gap: 10px 40px; margin-top: 20px; }
dd { font-size: 19px; font-weight: 600; }
.score circle { stroke: var(--rule); stroke-width: 10; }
.score .earned { stroke: var(--tone); }
.score path { stroke: var(--ink); stroke-width: 2.5; }
.score .number { font-size: 25px; font-weight: 700; }
.remains { border-color: var(--bad); }
.scroll { overflow-x: auto; }
.scroll svg { display: block; width: 100%; min-width: 760px; }
svg { fill: var(--ink); }
svg text, svg .faint { font-size: 12px; }
svg .faint { fill: var(--faint); }
svg .name { font-size: 13px; font-weight: 600; }
svg .inside { fill: var(--card); }
.grid { stroke: var(--rule); }
.band, .fault { fill: var(--fault); background: var(--fault); }
.fault { rx: 3px; }
.mean { fill: none; stroke: var(--curve); stroke-width: 1.8; stroke-linejoin: round; background: var(--curve); }
.max { fill: var(--curve); background: var(--curve); opacity: 0.22; }
.ok { fill: var(--good); background: var(--good); }
.bad { fill: var(--bad); background: var(--bad); }
rect.ok, rect.bad { svgNode-rendering: crispEdges; }
.gap { fill: var(--faint); background: var(--faint); opacity: 0.3; }
.legend { display: flex; flex-wrap: wrap; gap: 4px 20px; margin-bottom: 14px; }
.legend i { display: inline-block; width: 16px; height: 12px; margin-right: 6px; vertical-align: middle; }
.legend .mean, .legend .ok { height: 3px; }
table { width: 100%; min-width: 900px; border-collapse: collapse; font-size: 14px; }
th, td { padding: 7px 16px 7px 0; text-align: left; vertical-align: baseline; }
tbody tr { border-top: 1px solid var(--rule); }
tbody th { padding-left: calc(var(--depth) * 18px); min-width: 200px; overflow-wrap: anywhere; font-weight: 600; }
tbody .probe { border-top: 0; }
.probe th { font-weight: 400; }
.probe > * { padding-top: 0; }
.mark { display: inline-block; width: 20px; }
.mark, .standing, .why { color: var(--tone); }
.short, .figure { white-space: nowrap; }
.figure { text-align: right; }
section > p.faint:last-child { margin-top: 8px; }
`;

// The report as one page, with no script and nothing from outside.
import { figuresOf } from "../figures.js";
import { markup, type Markup } from "../markup.js";
import { elapsedMs } from "../model.js";
import { legendOf, plotOf } from "../plot.js";
import { rowsOf, type Row } from "../rows.js";
import { markupOf } from "../svg.js";
import { timelineOf, type Timeline } from "../timeline.js";
import type { Result } from "../verdict.js";
import { describeUnread, describeWhy, marks, seconds } from "../words.js";
import { style } from "./style.js";

export function pageOf(result: Result): string {
  const { runOf, verdict, namespace, name, remains, unreadChecks } = result;
  const timeline = timelineOf(result);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${runOf}: ${verdict}</title>
<style>${style}</style>
</head>
<body>
${summaryOf(result, timeline)}
${remains && markup`<section class="remains"><h2>What remains</h2>${remains.map((line) => markup`<p>${line}</p>`)}</section>`}
<section><h2>Timeline</h2>${figureOf(timeline)}
${unreadChecks && markup`<p class="Inconclusive why">${describeUnread(unreadChecks)}</p>`}</section>
<section><h2>Steps</h2>${tableOf(result)}</section>
<footer>Written by Pillion from the Workflow ${namespace}/${name}. The score is the mean of the faults’ scores, by weight.</footer>
</body>
</html>
`.source;
}

function summaryOf(result: Result, timeline: Timeline): Markup {
  const { runOf, namespace, startTime, verdict, message } = result;
  return markup`<header class="${verdict}"><div>
<p class="faint">Namespace ${namespace} · ${startTime.slice(0, 19).replace("T", " ")} UTC</p>
<h1>${runOf}</h1>
<p class="verdict"><b>${verdict}</b> ${verdict === "Passed" ? message : describeWhy(result)}</p>
<dl>${Object.entries(figuresOf(result, timeline)).map(([term, value]) => markup`<div><dt>${term}</dt><dd>${value}</dd></div>`)}</dl>
</div>${dialOf(result)}</header>`;
}

function dialOf({ resiliencyScore: score, minScore }: Result): Markup {
  const ring = markup`fill="none" cx="75" cy="68" r="56" pathLength="100"`;
  return markup`<svg class="score" width="150" text-anchor="middle" viewBox="0 0 150 156" role="img" aria-label="Resiliency score: ${score ?? "none"}">
<circle ${ring}/><circle class="earned" ${ring} stroke-dasharray="${score ?? 0} 100" transform="rotate(-90 75 68)"/>
${minScore !== undefined && markup`<path d="M75 3v15" transform="rotate(${(minScore * 3.6).toFixed(1)} 75 68)"/>`}
<text class="number" x="75" y="74">${score ?? "–"}</text>
<text class="faint" x="75" y="92">${minScore === undefined ? "of 100" : `needs ${minScore}`}</text>
<text class="faint" x="75" y="150">Resiliency score</text></svg>`;
}

function figureOf(timeline: Timeline): Markup {
  const { faults, lanes } = timeline;
  if (faults.length + lanes.length === 0) return markup`<p class="faint">No fault was on, and no probe ran.</p>`;
  const { keys, note } = legendOf(timeline);
  const legend = Object.entries(keys).map(([key, text]) => markup`<span><i class="${key}"></i>${text}</span> `);
  return markup`<p class="legend faint">${legend}</p><div class="scroll">${markupOf(plotOf(timeline))}</div>
<p class="faint">${note}</p>`;
}

function tableOf(result: Result): Markup {
  if (result.steps.length === 0) return markup`<p class="faint">No step was seen.</p>`;
  const rowOf = ({ depth, standing, name, type, work, why, step }: Row): Markup => {
    const percentage = step?.probeSuccessPercentage;
    return markup`<tr class="${standing} ${step ? "step" : "probe"}">
<th scope="row" style="--depth:${Math.min(depth, 12)}"><span class="mark" aria-hidden="true">${marks[standing]}</span>${name}</th>
<td class="short faint">${type}</td><td class="standing">${standing}</td>
<td class="figure">${step?.startTime && seconds(elapsedMs(step, result))}</td><td class="figure">${step?.weight}</td>
<td class="figure">${percentage !== undefined && `${percentage}%`}</td>
<td>${work}${why && markup`<div class="why">${why}</div>`}</td></tr>\n`;
  };
  return markup`<div class="scroll"><table><thead><tr><th>Step</th><th>Type</th><th>Verdict</th>
<th class="figure">Time</th><th class="figure">Weight</th><th class="figure">Score</th><th>What happened</th></tr></thead>
<tbody>${rowsOf(result).map(rowOf)}</tbody></table></div>`;
}

// The timeline in SVG: a row for each fault, and beneath them a lane for each probe or check.
import { svgNode, type SvgNode } from "./svg.js";
import type { FaultSpan, TimelineLane, Point, Span, Timeline } from "./timeline.js";
import { counted, describeRequests, describeWork, joined, latency, seconds } from "./words.js";

const [width, left, right] = [1040, 230, 1016];
const [axisHeight, faultHeight, laneHeight, curveHeight] = [28, 28, 112, 68];
/** What fits to the left of the plot. The whole name is in a tooltip. */
const longestLabel = 22;

/** The style sheet overrides these. Jenkins blocks it by default, and the plot would be black on black. */
const fills = { band: "purple", fault: "plum", ok: "green", bad: "red", gap: "silver" };

type Scale = (ms: number) => number;

/** More faults than `mostRows` share one row, so that the lanes stay in sight of them. */
export function plotOf({ lengthMs, ticks, faults, lanes }: Timeline, mostRows = Infinity): SvgNode {
  const x: Scale = (ms) => rounded(left + (ms / lengthMs) * (right - left));
  const isCrowded = faults.length > mostRows;
  const lanesTop = axisHeight + (isCrowded ? 1 : faults.length) * faultHeight + 16;
  const bottom = lanesTop + lanes.length * laneHeight;
  const topOf = (index: number): number => axisHeight + (isCrowded ? 0 : index) * faultHeight;
  const axis = ticks.flatMap((ms) => [
    svgNode("path", { class: "grid", d: `M${x(ms)} ${axisHeight - 6}V${bottom}` }),
    text("faint", x(ms), 14, seconds(ms), "middle"),
    lanes.length > 1 && text("faint", x(ms), bottom + 16, seconds(ms), "middle"),
  ]);
  const bands = faults.map((span, index) => box("band", span, x, topOf(index) + 4, bottom - topOf(index) - 4));
  const description = "Latency and failures of each probe, against the faults";
  return svgNode(
    "svg",
    { viewBox: `0 0 ${width} ${bottom + 22}`, "font-size": 12, role: "img", "aria-label": description },
    axis,
    svgNode("g", { opacity: 0.11 }, bands),
    isCrowded ? crowdOf(faults, x) : faults.map((span, index) => faultOf(span, x, topOf(index))),
    lanes.map((lane, index) => laneOf(lane, x, lanesTop + index * laneHeight)),
  );
}

/** `keys` are by the class of what they explain. */
export function legendOf({ lanes }: Timeline): { keys: Record<string, string>; note: string } {
  const keys = {
    fault: "Fault on",
    ...(lanes.length > 0 && { mean: "Mean latency", max: "Highest latency", ok: "Success", bad: "Failure" }),
    ...(lanes.some(({ gaps }) => gaps.length > 0) && { gap: "Not observed" }),
  };
  const note =
    lanes.length > 0
      ? "Where a lane is blank, nothing was measured."
      : "No probe or status check ran, so this run does not show how the application coped.";
  return { keys, note };
}

function captionOf({ step }: FaultSpan): string {
  return joined(step.type, describeWork(step));
}

function tooltipOf(span: FaultSpan): string {
  return `${span.step.template}: ${captionOf(span)}, from ${seconds(span.from)} to ${seconds(span.to)}`;
}

function crowdOf(faults: FaultSpan[], x: Scale): SvgNode[] {
  const bars = faults.map((span) => box("fault", span, x, axisHeight + 4, 20, tooltipOf(span)));
  return [label(counted(faults.length, "fault"), axisHeight + 18), ...bars];
}

function faultOf(span: FaultSpan, x: Scale, top: number): SvgNode {
  const caption = captionOf(span);
  const [start, end, length] = [x(span.from), x(span.to), caption.length * 6.6 + 16];
  // Inside the bar if it fits, and else on the side with more room.
  const [style, at, anchor] =
    end - start >= length
      ? ["inside", start + 8, "start"]
      : right - end >= start - left
        ? ["faint", end + 10, "start"]
        : ["faint", start - 8, "end"];
  return group({}, tooltipOf(span), [
    label(span.step.template, top + 18),
    box("fault", span, x, top + 4, 20),
    text(style, rounded(at), top + 18, caption, anchor),
  ]);
}

function laneOf(lane: TimelineLane, x: Scale, top: number): SvgNode {
  const { name, count, failures, maxLatencyMs, ceilingMs, stretches, gaps } = lane;
  const floor = top + 6 + curveHeight;
  const y: Scale = (ms) => rounded(floor - (ms / ceilingMs) * curveHeight);
  const points = stretches.flat();
  return group({ class: "lane" }, `${name}: ${describeRequests(lane)}`, [
    label(name, top + 26),
    text(failures > 0 ? "bad" : "faint", 0, top + 44, `${failures} of ${count} failed`),
    text("faint", 0, top + 60, `max ${latency(maxLatencyMs)}`),
    ...[0, ceilingMs / 2, ceilingMs].flatMap((ms) => [
      svgNode("path", { class: "grid", d: `M${left} ${y(ms)}H${right}` }),
      text("faint", left - 8, y(ms) + 4, ms > 0 ? latency(ms) : "0", "end"),
    ]),
    ...gaps.map((gap) => box("gap", gap, x, top + 6, curveHeight + 19, "Not observed: no controller led")),
    ...stretches.flatMap((stretch) => curveOf(stretch, x, y)),
    ...points.filter((point) => point.failures === 0).map((point) => box("ok", point, x, floor + 10, 4, tip(point))),
    // Failures come last, so that no success of another step can cover one.
    ...points.filter((point) => point.failures > 0).map((point) => box("bad", point, x, floor + 5, 14, tip(point))),
  ]);
}

/** Level across each bucket, since nothing is known of the time within one. */
function curveOf(points: Point[], x: Scale, y: Scale): SvgNode[] {
  const path = (of: (point: Point) => number): string =>
    points.map((point) => `${x(point.from)} ${y(of(point))}H${endOf(point, x)}`).join("L");
  const area = `M${x(points[0]?.from ?? 0)} ${y(0)}L${path((point) => point.maxLatencyMs)}V${y(0)}Z`;
  return [
    svgNode("path", { class: "max", fill: "blue", opacity: 0.22, d: area }),
    svgNode("path", { class: "mean", fill: "none", stroke: "blue", d: `M${path((point) => point.meanLatencyMs)}` }),
  ];
}

function tip(point: Point): string {
  return `${seconds(point.from)}: ${describeRequests(point)}`;
}

function box(style: keyof typeof fills, span: Span, x: Scale, y: number, height: number, title?: string): SvgNode {
  const place = { x: x(span.from), y, width: rounded(endOf(span, x) - x(span.from)), height };
  return svgNode("rect", { class: style, fill: fills[style], ...place }, title && svgNode("title", {}, title));
}

/** A one-shot takes no time, and must still be seen. */
function endOf({ from, to }: Span, x: Scale): number {
  return rounded(Math.max(x(to), x(from) + 3));
}

function label(name: string, y: number): SvgNode {
  const characters = Array.from(name);
  const short = characters.length > longestLabel ? `${characters.slice(0, longestLabel - 1).join("")}…` : name;
  return text("name", 0, y, short);
}

function group(attributes: SvgNode["attributes"], title: string, children: SvgNode[]): SvgNode {
  return svgNode("g", attributes, svgNode("title", {}, title), children);
}

function text(style: string, x: number, y: number, words: string, anchor = "start"): SvgNode {
  return svgNode("text", { class: style, x, y, "text-anchor": anchor }, words);
}

function rounded(pixels: number): number {
  return Math.round(pixels * 10) / 10;
}

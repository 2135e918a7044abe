import { markupOf } from "../../src/report/svg.js";
import { detailOf, seriesAround, summaryOf } from "../../src/ui/server/workflows/views.js";
import { at, check, step } from "../report/support.js";

const run = (index: number, metadata: object) =>
  summaryOf({ metadata: { name: `run-${index}`, uid: `${index}`, ...metadata }, status: { startTime: at(index) } });
const ofFile = (name: string) => ({ labels: { "pillion.dev/run-of": name } });
const ofSchedule = (name: string) => ({
  ownerReferences: [{ apiVersion: "chaos-mesh.org/v1alpha1", kind: "Schedule", name, uid: "s", controller: true }],
});

describe("a run's series", () => {
  it("holds the runs of its own file or Schedule alone", () => {
    const all = [ofFile("a"), ofSchedule("a"), ofFile("b"), {}, ofFile("a"), ofSchedule("a"), {}].map((of, i) =>
      run(i, of),
    );
    expect(
      all.map((each) =>
        seriesAround(each, all)
          .map(({ uid }) => uid)
          .join(),
      ),
    ).toEqual(["0,4", "1,5", "2", "", "0,4", "1,5", ""]);
  });

  it.each([
    [0, "0", "19"],
    [50, "35", "54"],
    [99, "80", "99"],
  ])("keeps run %i of 100 among the 20 that it shows", (index, first, last) => {
    const all = Array.from({ length: 100 }, (_, index) => run(index, ofFile("a")));
    const shown = seriesAround(all[index], all);
    expect([shown[0].uid, shown.at(-1).uid]).toEqual([first, last]);
  });
});

it("plots 500 faults in one row, and puts a failing lane on the first page", () => {
  const steps = Array.from({ length: 500 }, (_, id) =>
    step(id, `fault-${id}`, "IOChaos", [id, id + 1], {
      ...{ faultStartTime: at(id), faultEndTime: at(id + 1) },
      probes: [{ name: `probe-${id}`, mode: "OnChaos", checks: [`check-${id}`] }],
    }),
  );
  const checks = steps.map((_, id) => ({
    ...check(id, id + 1, () => (id === 400 ? -5 : 5)),
    metadata: { name: `check-${id}` },
  }));
  const pageOf = (page: number) => detailOf({ status: { startTime: at(0), endTime: at(500), steps } }, checks, page, 0);
  const { timeline, rows } = pageOf(0);
  const { source } = markupOf(timeline.plot);
  expect(rows).toHaveLength(1000);
  expect(source.match(/class="fault"/g)).toHaveLength(500);
  expect(source).toContain("probe-400: 1 of 1 request failed");
  expect(Number(String(timeline.plot.attributes.viewBox).split(" ")[3])).toBeLessThan(900);
  expect(pageOf(999).timeline).toMatchObject({ lanePage: 83, lanePages: 84 });
});

it.each([
  ["that no controller has taken up", undefined, "Pending"],
  ["that Chaos Mesh has left", { state: "Finished", reason: "LeftByChaosMesh" }, "Finished"],
  ["that was refused", { state: "Finished", reason: "InvalidSpec" }, "Finished"],
] as const)("shows a workflow %s, though a deadline in it cannot be read", (_, status, state) => {
  const spec = { templates: [{ name: "wait", templateType: "Suspend", deadline: "soon" }] };
  expect(detailOf({ metadata: { name: "old" }, spec, status }, [], 0, 0)).toMatchObject({ name: "old", state });
});

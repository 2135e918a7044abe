import { z } from "zod";
import { prepareStop, resumeCommands, rowsOf, summaryOf } from "../../../client/stop.js";
import { stopAll } from "../../../controller/stop/stop.js";
import { remove, setPaused } from "../common/change.js";
import { detail, listedKinds, overview } from "../experiments/read.js";
import { named, route, inNamespace, shown } from "../common/route.js";

const ofKind = z.object({ kind: z.enum(listedKinds) });
const shownRow = ofKind.extend(shown.shape);

export const experimentRoutes = {
  "experiments/list": route(inNamespace, ({ namespace }, cluster) => overview(cluster, namespace)),
  "experiments/detail": route(ofKind.extend(named.shape), (object, cluster) => detail(cluster, object)),
  "experiments/pause": route(shownRow, (object, { client }) => setPaused(client, object, true)),
  "experiments/resume": route(shownRow, (object, { client }) => setPaused(client, object, false)),
  "experiments/delete": route(shownRow, (object, { client }) => remove(client, object)),
  "experiments/stop": route(z.object({}), async (_, { client, commands }) => {
    const outcome = await stopAll(await prepareStop(client));
    return {
      isConfirmed: outcome.unconfirmed.length === 0,
      summary: summaryOf(outcome),
      // What is unconfirmed comes last in a terminal, and first on a page.
      rows: rowsOf(outcome).reverse(),
      resume: resumeCommands(outcome.paused, commands),
    };
  }),
};

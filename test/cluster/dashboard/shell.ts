// The page in Chromium against a stand-in API server, for what the real one will not do on demand.
import { paths } from "../../../src/kube/paths.js";
import { FakeApiServer, refuse } from "../../support/api-server.js";
import { startDashboard } from "../../support/dashboard.js";
import type { DashboardUnderTest } from "../support/dashboard.js";

export function describeShell(dashboard: DashboardUnderTest) {
  describe("the page", () => {
    let api: FakeApiServer;
    let served: Awaited<ReturnType<typeof startDashboard>>;
    const open = (address: string) => dashboard.open(address, { url: served.url });
    const put = (namespace: string, name: string, status = {}) =>
      api.put(paths.chaos("podchaos")(namespace, name), { status });

    beforeAll(async () => {
      api = await FakeApiServer.start();
      served = await startDashboard(["--kubeconfig", api.kubeconfig]);
    });
    afterAll(() => Promise.all([served.stop(), api.close()]));

    it("shows markup in a message as text, and keeps the token out of the address and of cookies", async () => {
      const message = '<img src="/x"><b id="bold">loud</b> &amp; clear';
      put("markup", "kill", {
        problems: [{ reason: "SelectorFailed", message, target: message }],
        warnings: [message],
      });
      const page = await open("/experiments?namespace=markup");
      await page.getByRole("cell", { name: message }).waitFor();
      await page.getByRole("link", { name: "kill" }).click();
      await page.getByText(message, { exact: true }).nth(2).waitFor();
      expect(await page.locator("main img, #bold").count()).toBe(0);
      expect(page.url()).not.toContain("token");
      expect(await page.context().cookies()).toEqual([]);
    });

    it("pages and filters 1,000 experiments, and follows a change to one", async () => {
      for (let index = 1000; index < 2000; index++) put("many", `kill-${index}`, { state: "Running" });
      const page = await open("/experiments?namespace=many");
      await page.getByRole("button", { name: "Next" }).click();
      await page.getByText("51–100 of 1,000").waitFor();
      expect(await page.locator("tbody tr").count()).toBe(50);
      await page.getByRole("searchbox", { name: "Filter experiments" }).fill("kill-1999");
      put("many", "kill-1999", { state: "Running", hits: 4321 });
      await page.getByRole("cell", { name: "4,321" }).waitFor();
      expect(await page.locator("tbody tr").count()).toBe(1);
    });

    it("says which of the cluster, the CRDs and the command is missing, and recovers", async () => {
      put("outage", "kill");
      await api.close();
      const page = await open("/experiments?namespace=outage");
      const alert = page.getByRole("alert");
      await alert.getByText(/cannot reach the cluster.*check that it is up/).waitFor();
      api.intercept = ({ path }, response) => path.includes("chaos-mesh.org") && refuse(response, 404);
      await api.listen();
      await alert.getByText("its CRD is missing, so run: pillion manifests").waitFor();
      api.intercept = undefined;
      await page.getByRole("link", { name: "kill" }).waitFor();
      await alert.waitFor({ state: "detached" });
      await served.stop();
      await alert.getByText("does not answer; start it again").waitFor();
      await alert.getByText("may be out of date").waitFor();
    });
  });
}

// Storage belongs to one port, unlike a cookie, and lets a reload or a second tab work.
const key = "pillion-token";

/** Moves the token out of the address, so that it is in no bookmark or screenshot. */
function take(): void {
  const [, given] = /^#token=([\w-]+)$/.exec(location.hash) ?? [];
  if (!given) return;
  localStorage.setItem(key, given);
  history.replaceState(null, "", "/");
}

take();
// A new run on the same port differs only in the fragment, and may act on another cluster.
addEventListener("hashchange", () => {
  if (!location.hash.startsWith("#token=")) return;
  take();
  location.reload();
});

/** Read once: a tab left from an earlier run must not act on this run's cluster under its old header. */
const held = localStorage.getItem(key) ?? "";

export const token = (): string => held;

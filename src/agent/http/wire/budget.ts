/** Enough for 16 bodies of the largest size, or thousands of common ones. */
const maxBytes = 16 * 2 ** 20;

/** What all connections together hold in memory. */
export class Budget {
  /** Bytes of HTTP/2 that wait to be sent. HTTP/1 leaves those in the kernel, by not reading. */
  backlog = 0;
  /** Bytes of bodies that wait until they can be patched. */
  private used = 0;

  take(bytes: number): boolean {
    if (this.used + bytes > maxBytes) return false;
    this.used += bytes;
    return true;
  }

  giveBack(bytes: number): void {
    this.used -= bytes;
  }
}

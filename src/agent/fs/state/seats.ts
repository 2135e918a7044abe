// A worker costs about 13 MB.

/** Those that are always there: one may wait for the disk while the other keeps answering. */
export const standingWorkers = 2;

/** As many run while all have slow work. */
export const busyWorkers = 3;

/** As many run while all are stuck in the backing store. */
export const maxWorkers = 12;

export const activity = { absent: 0, idle: 1, serving: 2, syncing: 3 } as const;

type Activity = (typeof activity)[keyof typeof activity];

// A cache line for each seat, since its worker writes there on every request.
const seatWords = 16;
const word = { activity: 0, turn: 1, device: 2 } as const;
const alarmWord = maxWorkers * seatWords;

export function allocateSeats(): SharedArrayBuffer {
  return new SharedArrayBuffer((alarmWord + 1) * 4);
}

/** What each worker is doing, for the others and the main thread to see. */
export class Seats {
  private readonly words: Int32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  set(seat: number, doing: Activity): void {
    Atomics.store(this.words, seat * seatWords + word.activity, doing);
  }

  begin(seat: number): void {
    Atomics.add(this.words, seat * seatWords + word.turn, 1);
    this.set(seat, activity.serving);
  }

  /** Where the request in the seat's buffer came from, or 0. */
  deviceOf(seat: number): number {
    return Atomics.load(this.words, seat * seatWords + word.device);
  }

  setDevice(seat: number, device: number): void {
    Atomics.store(this.words, seat * seatWords + word.device, device);
  }

  /** Changes each time the seat begins a request. */
  turnOf(seat: number): number {
    return Atomics.load(this.words, seat * seatWords + word.turn);
  }

  isBusy(seat: number): boolean {
    return Atomics.load(this.words, seat * seatWords + word.activity) >= activity.serving;
  }

  /** The workers that have started and not left. */
  present(): number {
    return maxWorkers - this.count(activity.absent);
  }

  count(doing: Activity): number {
    let count = 0;
    for (let seat = 0; seat < maxWorkers; seat++) {
      if (Atomics.load(this.words, seat * seatWords + word.activity) === doing) count++;
    }
    return count;
  }

  /** True for the one caller who must tell the main thread that no worker is idle. */
  raiseAlarm(): boolean {
    for (let seat = 0; seat < maxWorkers; seat++) {
      if (Atomics.load(this.words, seat * seatWords + word.activity) === activity.idle) return false;
    }
    return Atomics.exchange(this.words, alarmWord, 1) === 0;
  }

  clearAlarm(): void {
    Atomics.store(this.words, alarmWord, 0);
  }
}

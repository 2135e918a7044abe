import type { WriteStream } from "node:tty";
import { closingOf, newsTeller, troublesOf } from "../../report/lines.js";
import type { Run } from "../../report/model.js";
import { treeOf, type Screen } from "../../report/tree.js";
import type { Result } from "../../report/verdict.js";
import { printable } from "../../report/words.js";
import { isTerminal } from "../common/output.js";

interface Display {
  show: (run: Run) => void;
  notice: (text: string) => void;
  close: (result: Result) => void;
}

export function displayOn(stream: WriteStream): Display {
  return isTerminal(stream) ? liveTree(stream) : plainLines(stream);
}

function notice(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

function print(stream: WriteStream, lines: string[]): void {
  if (lines.length > 0) stream.write(`${lines.join("\n")}\n`);
}

function plainLines(stream: WriteStream): Display {
  const newsOf = newsTeller();
  return {
    show: (run) => print(stream, newsOf(run)),
    notice,
    close: (result) => print(stream, [...newsOf(result), ...closingOf(result)]),
  };
}

const [eraseRight, eraseBelow, wrapOff, wrapOn] = ["\x1b[K", "\x1b[J", "\x1b[?7l", "\x1b[?7h"];

/**
 * The cursor rests above the tree, so the next frame starts in the right place however a resize has wrapped the last.
 * No mode of the terminal outlasts a write, so even a kill leaves it usable.
 */
function liveTree(stream: WriteStream): Display {
  let drawn = "";
  stream.on("resize", () => (drawn = ""));
  // A terminal that no window stands behind has no size.
  const screen = (): Screen => ({
    columns: (stream.columns || 80) - 1,
    rows: Math.max(1, (stream.rows || 24) - 2),
    hasColour: !process.env.NO_COLOR,
  });
  const erase = (): void => {
    // tmux saves the screen in its history when it is erased from the very corner.
    stream.write(`\r ${eraseBelow}\r`);
    drawn = "";
  };
  return {
    show(run) {
      const lines = treeOf(run, screen());
      const body = ["", ...lines].map((line) => line + eraseRight).join("\n");
      const frame = `\r${wrapOff}${body}${eraseBelow}${wrapOn}\r\x1b[${lines.length}A`;
      if (frame !== drawn) stream.write(frame);
      drawn = frame;
    },
    notice(text) {
      erase();
      notice(text);
    },
    close(result) {
      erase();
      const parts = [treeOf(result, { ...screen(), rows: Infinity }), troublesOf(result), closingOf(result)];
      print(
        stream,
        parts.flatMap((lines) => (lines.length > 0 ? ["", ...lines] : [])),
      );
    },
  };
}

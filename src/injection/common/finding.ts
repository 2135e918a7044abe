/** An error makes a template or config unusable, a warning is a likely mistake, and a note is advice. */
export const severities = ["error", "warning", "note"] as const;
export type Severity = (typeof severities)[number];

interface Place {
  /** Such as `template chaosfs`. */
  subject?: string;
  /** Counted within the template's or config's own text. */
  line?: number;
  file?: string;
  fileLine?: number;
}

export interface Finding extends Place {
  severity: Severity;
  message: string;
}

/** Where a ConfigMap was read from. */
export interface Origin {
  file: string;
  /** The file's line for a line of the text under a data key. */
  lineOf(key: string, line?: number): number;
}

/** The place of a line of one template or config. */
export type Locate = (line?: number) => Place;

export function locator(subject: string, key: string, origin?: Origin): Locate {
  return (line) => ({ subject, line, file: origin?.file, fileLine: origin?.lineOf(key, line) });
}

/** `file:23: template chaosfs, line 14: message`, less the parts that are not known. */
export function describeFinding({ file, fileLine, subject, line, message }: Place & { message: string }): string {
  const inFile = file && fileLine ? `${file}:${fileLine}` : file;
  const inText = subject && line ? `${subject}, line ${line}` : subject;
  return [inFile, inText, message].filter(Boolean).join(": ");
}

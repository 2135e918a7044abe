import type { FunctionComponent } from "preact";
import { Experiments } from "../experiments/screen.js";
import { New } from "../new/screen.js";
import { Playground } from "../playground/screen.js";
import { Pods } from "../pods/screen.js";
import type { ScreenProps } from "../common/screen.js";
import { Templates } from "../templates/screen.js";
import { Workflows } from "../workflows/screen.js";

/** In the order of the navigation. The first is where the dashboard opens. */
export const screens: { name: string; title: string; View: FunctionComponent<ScreenProps> }[] = [
  { name: "experiments", title: "Experiments", View: Experiments },
  { name: "workflows", title: "Workflows", View: Workflows },
  { name: "new", title: "New", View: New },
  { name: "pods", title: "Pods", View: Pods },
  { name: "templates", title: "Templates", View: Templates },
  { name: "playground", title: "Playground", View: Playground },
];

// The Selector object, which registers a plug-in.
import { z } from "zod";
import { isDnsLabel } from "../../api/labels.js";

interface ServiceAddress {
  name: string;
  namespace: string;
  /** The number or the name of one of the Service's ports. */
  port: string;
}

/** Reads `NAME.NAMESPACE:PORT`. */
export function parseServiceName(text: string): ServiceAddress | undefined {
  const [, name = "", namespace = "", port = ""] = /^([^.]*)\.([^:]*):(.*)$/.exec(text) ?? [];
  const isInRange = !/^\d+$/.test(port) || (Number(port) >= 1 && Number(port) <= 65535);
  return [name, namespace, port].every(isDnsLabel) && isInRange ? { name, namespace, port } : undefined;
}

/** Linux keeps a socket's path in 108 bytes, with the zero that ends it. */
const socketPath = /^\/[\w./-]{1,106}$/;

export const selectorSpec = z
  .strictObject({
    type: z
      .enum(["pod", "container", "service"])
      .describe("What the plug-in's ids name: NAMESPACE/POD, NAMESPACE/POD/CONTAINER or NAMESPACE/SERVICE."),
    serviceName: z
      .string()
      .refine(parseServiceName, "must have the form NAME.NAMESPACE:PORT, such as leader.pillion-system:50051")
      .optional()
      .describe("The plug-in's Service, as NAME.NAMESPACE:PORT. PORT is a number or a name."),
    localPath: z
      .string()
      .refine(
        (path) => socketPath.test(path),
        "must be an absolute path of up to 107 letters, digits and . _ - /, such as /run/selectors/leader.sock",
      )
      .optional()
      .describe("The plug-in's Unix socket in the controller's pod."),
  })
  .superRefine(({ serviceName, localPath }, context) => {
    if ((serviceName === undefined) !== (localPath === undefined)) return;
    const message = localPath === undefined ? "is required, unless there is a localPath" : "cannot go with localPath";
    context.addIssue({ code: "custom", path: ["serviceName"], message: `${message}; set exactly one of the two` });
  });

export type SelectorSpec = z.infer<typeof selectorSpec>;

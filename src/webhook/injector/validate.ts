import { isDeepStrictEqual } from "node:util";
import type { ConfigMap } from "../../api/kubernetes.js";
import type { Catalog } from "../../injection/catalog.js";
import { describeFinding, type Finding } from "../../injection/common/finding.js";
import { lintConfigMap } from "../../injection/lint.js";
import type { CatalogSource } from "../../sources/source.js";
import { concerns, namespaceOf, type AdmissionRequest, type ReviewHandler, type Ruling } from "../server/review.js";
import type { Reporter } from "./reporter.js";

/** More would bury the first, which is often the cause of the rest. */
const mostErrors = 10;

/** The API server refuses a ConfigMap with more, but only after admission, and reading it would take seconds. */
const largestData = 1 << 20;

/** Refuses a broken template or config as it is applied. */
export function validateConfigMaps(source: Pick<CatalogSource, "catalog">, report: Reporter): ReviewHandler {
  return (request) => {
    const ruling = judge(request, source.catalog());
    report.validated("a ConfigMap", request, ruling);
    return ruling;
  };
}

function judge(request: AdmissionRequest, catalog: Catalog): Ruling {
  const { operation, object, oldObject } = request;
  const isWrite = operation === "CREATE" || operation === "UPDATE";
  if (!isWrite || !object || !concerns("ConfigMap", request)) return { allowed: true };

  if (Object.values((object as ConfigMap).data ?? {}).join("").length > largestData) return { allowed: true };

  const lint = (configMap: ConfigMap): Finding[] =>
    lintConfigMap({ ...configMap, metadata: { ...configMap.metadata, namespace: namespaceOf(request) } }, catalog);
  const findings = lint(object);
  const errors = findings.filter(isError).map(describeFinding);
  const warnings = findings.filter(({ severity }) => severity === "warning").map(describeFinding);
  if (errors.length === 0) return { allowed: true, warnings };

  // Whoever removes a finalizer or adds an annotation did not break it, and may have no way to mend it.
  const wasBroken = oldObject && hasSameData(oldObject, object) && lint(oldObject).some(isError);
  if (wasBroken) return { allowed: true, warnings: [...errors, ...warnings] };
  return { allowed: false, code: 422, message: errors.slice(0, mostErrors).join("; "), warnings };
}

function isError({ severity }: Finding): boolean {
  return severity === "error";
}

function hasSameData(one: ConfigMap, other: ConfigMap): boolean {
  return isDeepStrictEqual(one.data, other.data);
}

// Elasticsearch rejects a whole record that has text where its index has an object.
import { put } from "../values/fields.ts";
import type { Plain, PlainFields } from "../values/plain.ts";
import { isFields } from "./style.ts";

/** The objects of ECS 8.11, and APM's `parent`, with the objects directly in each. */
const OBJECTS: Readonly<Record<string, string>> = {
  agent: "build",
  client: "as geo nat user",
  cloud: "account instance machine origin project service target",
  container: "cpu disk image labels memory network security_context",
  data_stream: "",
  destination: "as geo nat user",
  device: "model",
  dll: "code_signature hash pe",
  dns: "answers question",
  ecs: "",
  email: "attachments bcc cc from reply_to sender to",
  error: "",
  event: "",
  faas: "trigger",
  file: "code_signature elf hash macho pe x509",
  group: "",
  host: "boot cpu disk geo network os risk",
  http: "request response",
  labels: "",
  log: "file origin syslog",
  network: "inner vlan",
  observer: "egress geo ingress os",
  orchestrator: "cluster resource",
  organization: "",
  package: "",
  parent: "",
  process:
    "code_signature elf entry_leader group_leader hash io macho parent pe previous real_group real_user saved_group saved_user session_leader supplemental_groups thread tty user",
  registry: "data",
  related: "",
  rule: "",
  server: "as geo nat user",
  service: "node origin target",
  source: "as geo nat user",
  span: "",
  threat: "enrichments feed group indicator software tactic technique",
  tls: "client server",
  trace: "",
  transaction: "",
  url: "",
  user: "changes effective group risk target",
  user_agent: "device os",
  vulnerability: "scanner score",
};

/** Tells whether ECS has an object under a dotted key. */
function isObjectKey(name: string): boolean {
  const dot = name.indexOf(".");
  if (dot < 0) return Object.hasOwn(OBJECTS, name);
  const outer = name.slice(0, dot);
  return Object.hasOwn(OBJECTS, outer) && OBJECTS[outer] !== "" &&
    OBJECTS[outer]!.split(" ").includes(name.slice(dot + 1));
}

function fitsObject(value: Plain | undefined): boolean {
  return Array.isArray(value)
    ? value.every(fitsObject)
    : typeof value === "object" || value === undefined;
}

/** The members for a field that does not fit: that part goes below `fields`. */
export function awayFromObjects(
  name: string,
  value: Plain,
): PlainFields | undefined {
  if (!isObjectKey(name)) return undefined;
  if (!fitsObject(value)) return { [`fields.${name}`]: value };
  if (!isFields(value)) return undefined;
  const kept: PlainFields = {};
  const members: PlainFields = { [name]: kept };
  for (const [key, item] of Object.entries(value)) {
    const path = `${name}.${key}`;
    if (fitsObject(item) || !isObjectKey(path)) put(kept, key, item);
    else members[`fields.${path}`] = item;
  }
  return members;
}

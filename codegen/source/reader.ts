import { fileURLToPath } from "node:url";
import { attempt, unwrapOr } from "../../rese/mod.ts";
import { type Answer, runDeno } from "../base/deno.ts";
import type { Problem } from "../base/error.ts";
import { illegiblePlace, isFile, readText } from "../base/files.ts";
import { fail, failOnAny, type Place } from "../base/problems.ts";
import {
  probeFields,
  probeSites,
  type Site,
  type Sort,
} from "./check_fields.ts";
import {
  probe,
  type Probed,
  type Run,
  type Subject,
} from "./check_functions.ts";
import { parseDoc } from "./doc.ts";
import { type Entity, Module, origin } from "./module.ts";
import type { Project } from "./project.ts";

/** Windows takes 32,767 characters in a command line, and Unix far more. */
const maxArguments = () => Deno.build.os === "windows" ? 16_000 : 120_000;

const INSTALLED = /\/node_modules\/|\/npm\/[^/]+\/.+\/\d+\.\d+\.\d+[^/]*\//;

/** For a source in a legacy code page. Which one it is would be a guess. */
export const NOT_UTF8 =
  "Cannot read this file as it is not UTF-8: save it as UTF-8";

/** Whether a module is the user's own file, and not a package's. */
export function isLocal(url: string): boolean {
  return url.startsWith("file:") && !INSTALLED.test(url);
}

/**
 * Reads a project's modules through `deno doc`, and follows names between them.
 * Questions that are asked at about the same time share a process.
 */
export class Reader {
  /** Where each module that is not UTF-8 first shows that. */
  readonly illegible: Place[] = [];
  #cwd: string;
  #project: Project;
  #outputs: ReadonlySet<string>;
  #onRead: (path: string) => void;
  #modules = new Map<string, Promise<Module>>();
  #readSoon = batched((urls: string[]) => this.#read(urls));
  #probeSoon = this.#asker(probe);
  #fieldsSoon = this.#asker(probeFields);
  #siteSoon = this.#asker(probeSites);
  #flags = ["--no-lock", "--sloppy-imports"];

  /** `outputs` are the URLs of the generated files, which are never read. */
  constructor(
    cwd: string,
    project: Project,
    outputs: ReadonlySet<string>,
    onRead: (path: string) => void,
  ) {
    this.#cwd = cwd;
    this.#project = project;
    this.#outputs = outputs;
    this.#onRead = onRead;
  }

  /** Reads the module at a file URL. */
  module(url: string): Promise<Module> {
    if (!this.#modules.has(url)) {
      this.#onRead(fileURLToPath(url));
      this.#modules.set(url, this.#readSoon(url));
    }
    return this.#modules.get(url)!;
  }

  /** Whether a module is generated. Its contents must not shape any output. */
  isOutput(url: string): boolean {
    return this.#outputs.has(url);
  }

  /** Whether a module names a package, or the project depends on it. */
  mayUse(module: Module, name: string): boolean {
    return module.specifiers.some((it) => it.includes(name)) ||
      this.#project.dependsOn(this.#cwd, name);
  }

  /** What a module exports under a name, if the user's own code declares it. */
  async exported(module: Module, name: string): Promise<Entity | undefined> {
    const [first] = module.exports.get(name)?.declarations ?? [];
    const location = first && origin(first);
    if (!location) return undefined;
    const home = location.filename === module.url
      ? module
      : await this.#open(location.filename);
    return home?.entityAt(location);
  }

  /** What `name` or `namespace.name` means in a module, likewise. */
  async lookUp(module: Module, path: string): Promise<Entity | undefined> {
    const [name, ...rest] = path.split(".") as [string, ...string[]];
    const imported = module.imports.get(name);
    if (!imported) return rest.length ? undefined : module.locals.get(name);
    const wanted = imported.originalName ?? rest.shift();
    if (wanted === undefined || rest.length > 0) return undefined;
    const from = await this.#open(imported.src);
    return from && this.exported(from, wanted);
  }

  /**
   * The module that a relative specifier names, false if that is generated, and
   * undefined for any other specifier.
   */
  async relative(
    from: Module,
    specifier: string,
  ): Promise<Module | false | undefined> {
    if (!/^\.\.?(?:\/|$)/.test(specifier)) return undefined;
    const url = new URL(specifier, from.url).href.replace(/\/$/, "");
    const stem = url.replace(/\.js$/, "");
    const urls = [".ts", ".tsx", ".d.ts", "/index.ts"].map((it) => stem + it);
    if (/\.[cm]?tsx?$/.test(url)) urls.unshift(url);
    if (urls.some((it) => this.isOutput(it))) return false;
    const found = urls.find((it) => isFile(fileURLToPath(it)));
    return found === undefined ? undefined : await this.#open(found);
  }

  /** Asks the type checker for the functions of a module, value or type. */
  functionsOf(subject: Subject): Promise<Probed[]> {
    return this.#probeSoon(subject);
  }

  /** Asks the type checker for the members of a type, and what they hold. */
  fieldsOf(subject: Subject): Promise<Map<string, Sort[]>> {
    return this.#fieldsSoon(subject);
  }

  /** Asks the type checker where the one member of a type is declared. */
  siteOf(subject: Subject): Promise<Site | undefined> {
    return this.#siteSoon(subject);
  }

  /** Each question is put to the checker once. */
  #asker<T>(ask: (subjects: Subject[], run: Run) => Promise<T[]>) {
    const soon = batched((subjects: Subject[]) =>
      ask(subjects, (args, stdin) => this.#run("run", args, stdin))
    );
    const answers = new Map<string, Promise<T>>();
    return (subject: Subject) => {
      const id = `${subject.url} ${subject.type(subject.name)}`;
      if (!answers.has(id)) answers.set(id, soon(subject));
      return answers.get(id)!;
    };
  }

  #run(tool: string, args: string[], stdin?: string): Promise<Answer> {
    return runDeno([tool, ...this.#flags, ...args], this.#cwd, stdin);
  }

  #open(url: string): Promise<Module> | undefined {
    const readable = isLocal(url) && !url.endsWith(".json");
    return readable && !this.isOutput(url) ? this.module(url) : undefined;
  }

  async #read(urls: string[]): Promise<Module[]> {
    if (urls.join(" ").length > maxArguments() && urls.length > 1) {
      const halves = [
        urls.slice(0, urls.length / 2),
        urls.slice(urls.length / 2),
      ];
      return [...await this.#read(halves[0]!), ...await this.#read(halves[1]!)];
    }
    const args = ["--json", "--private", ...urls];
    let answer = await this.#run("doc", args);
    if (problemsIn(answer).length > 0 && this.#mentionsOutput(answer)) {
      // A source imports a generated file that is missing or broken.
      const map = this.#project.importMapWithout(this.#cwd, this.#outputs);
      this.#flags = [...this.#flags.slice(0, 2), `--import-map=${map}`];
      answer = await this.#run("doc", args);
    }
    const problems = problemsIn(answer);
    // The fault may be mended in a file that is missing, or is only imported.
    if (problems.length > 0) filesIn(answer).forEach((it) => this.#onRead(it));
    failOnAny(problems);
    const docs = parseDoc(answer.stdout);
    return urls.map((url) => {
      const file = fileURLToPath(url);
      const [doc, text] = [docs[url], readText(file)];
      if (!doc || text === undefined) fail("Cannot read this module", { file });
      const place = illegiblePlace(file, text);
      if (place) this.illegible.push(place);
      return new Module(url, doc, text);
    });
  }

  #mentionsOutput({ stderr }: Answer): boolean {
    return [...this.#outputs]
      .some((url) => stderr.includes(url.replace(/\.m?ts$/, "")));
  }
}

/** The paths of the user's files that Deno's complaints name. */
function filesIn({ stderr }: Answer): string[] {
  const urls = stderr.match(/file:\/\/\/[^\s"]+?(?="|:\d+:\d+$)/gm) ?? [];
  // An import such as "./100%.ts" is no path.
  return urls.filter(isLocal)
    .flatMap((url) => unwrapOr(attempt(() => [fileURLToPath(url)]), []));
}

// A broken re-export is only a warning to Deno, but it would lose functions.
const LOSES_CODE =
  /^SyntaxError|Module not found "file:[^"]*(?:\/[^".]*|\.[cm]?[jt]sx?)"/;

/** What Deno complained of. */
function problemsIn({ success, stderr }: Answer): Problem[] {
  const problems = stderr.split(/^(?:Warning|error:) /m).slice(1)
    .flatMap((text): Problem[] => {
      const at = /^\s*at (file:.*):(\d+):(\d+)$/m.exec(text);
      if (!at || !isLocal(at[1]!)) return [];
      const reason = text.slice(0, at.index).replace(/^[\d ]*\|.*\n?/gm, "")
        .trim().replace(/\s*\n\s*/g, "; ").replace(/\.$/, "");
      const remedy = /^SyntaxError/.test(reason) ? "syntax" : "import";
      if (success && !LOSES_CODE.test(reason)) return [];
      const file = fileURLToPath(at[1]!);
      const place = /\ufffd|%EF%BF%BD/.test(text) &&
        illegiblePlace(file, readText(file) ?? "");
      if (place) return [{ ...place, message: NOT_UTF8 }];
      return [{
        file,
        line: Number(at[2]),
        column: Number(at[3]),
        message:
          `Cannot read this module until its ${remedy} is fixed: ${reason}`,
      }];
    });
  if (success || problems.length > 0) return problems;
  return [{ message: `Cannot read the sources: ${stderr.trim()}` }];
}

/**
 * Turns a function of many items into one of a single item. The calls made in
 * one turn of the event loop, or while a batch is running, become one batch.
 */
function batched<In, Out>(
  run: (items: In[]) => Promise<Out[]>,
): (item: In) => Promise<Out> {
  let items: In[] = [];
  let latest: Promise<Out[]> = Promise.resolve([]);
  return async (item) => {
    const index = items.push(item) - 1;
    if (index === 0) {
      const turn = () => new Promise((resolve) => setTimeout(resolve));
      latest = latest.then(turn, turn).then(() => {
        const batch = items;
        items = [];
        return run(batch);
      });
    }
    return (await latest)[index]!;
  };
}

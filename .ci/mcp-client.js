// Has an official MCP client sign in, list the tools and call them, knowing only the server's URL.
// It prints what happened as JSON.
//
//     node .ci/mcp-client.js sdk-1|client-2|client-2-legacy URL

import * as second from "@modelcontextprotocol/client";
import { AjvJsonSchemaValidator as SecondValidator } from "@modelcontextprotocol/client/validators/ajv";
import { UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";

const [which, url] = process.argv.slice(2);
/** @type {any} The two packages have the same shape, under types of their own. */
const sdk =
  which === "sdk-1"
    ? { Client, StreamableHTTPClientTransport, UnauthorizedError, Validator: AjvJsonSchemaValidator }
    : { ...second, Validator: SecondValidator };

/** @type {string[]} A validator warns of what it does not understand. */
const warnings = [];
console.warn = (...parts) => warnings.push(parts.join(" "));

/** @type {Record<string, any>} */
const saved = {};
/** @type {(string | null)[]} The scopes of each sign-in. */
const signIns = [];
const redirectUrl = "http://127.0.0.1/unused";
const authProvider = {
  redirectUrl,
  clientMetadata: { redirect_uris: [redirectUrl], token_endpoint_auth_method: "none" },
  clientInformation: () => saved.client,
  saveClientInformation: (/** @type {unknown} */ client) => void (saved.client = client),
  tokens: () => saved.tokens,
  saveTokens: (/** @type {unknown} */ tokens) => void (saved.tokens = tokens),
  codeVerifier: () => saved.verifier,
  saveCodeVerifier: (/** @type {string} */ verifier) => void (saved.verifier = verifier),
  discoveryState: () => saved.discovery,
  saveDiscoveryState: (/** @type {unknown} */ state) => void (saved.discovery = state),
  /** In the place of a person in a browser. @param {URL} page */
  async redirectToAuthorization(page) {
    signIns.push(page.searchParams.get("scope"));
    const response = await fetch(page, { redirect: "manual" });
    saved.code = new URL(response.headers.get("location") ?? "").searchParams.get("code");
  },
};

/** @type {any} */
let transport;
/** @type {any} */
let client;

/**
 * @template T
 * @param {() => Promise<T>} work
 * @returns {Promise<T>}
 */
async function signedIn(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof sdk.UnauthorizedError)) throw error;
    await transport.finishAuth(saved.code);
    return work();
  }
}

await signedIn(() => {
  const options = which === "client-2" ? { versionNegotiation: { mode: "auto" } } : {};
  transport = new sdk.StreamableHTTPClientTransport(new URL(url), { authProvider });
  client = new sdk.Client({ name: "test", version: "1" }, options);
  return client.connect(transport);
});

/** @type {Record<string, (value: unknown) => { valid: boolean }>} */
const validators = {};

/** @returns {Promise<string[]>} */
async function list() {
  /** @type {{ tools: { name: string, inputSchema: object }[] }} */
  const { tools } = await client.listTools();
  for (const tool of tools) validators[tool.name] = new sdk.Validator().getValidator(tool.inputSchema);
  return tools.map((tool) => tool.name);
}

/**
 * The client holds a result to the tool's output schema.
 *
 * @param {string} name
 * @param {object} values
 * @returns {Promise<any>}
 */
async function call(name, values) {
  const result = await signedIn(() => client.callTool({ name, arguments: values }));
  return result.isError ? JSON.parse(result.content[0].text) : result.structuredContent;
}

const path = { shelf: "ann" };
const book = { title: "a", pages: [1, 2], chapters: [{ title: "b", chapters: [{ title: "c" }] }] };
const untitled = { title: "a", chapters: [{ title: "b", chapters: [{ title: "" }] }] };

const before = await list();
const found = await call("search_book", { path: { ...path, id: 1 }, query: { span: { from: 1 } } });
const removed = await call("remove_book", { path: { ...path, id: 1 }, headers: { "if-match": found.headers.etag } });
const after = await list();
const added = await call("add_book", { path, body: book });
const refused = await call("add_book", { path, body: untitled });
const validity = [book, untitled].map((body) => validators.add_book({ path, body }).valid);
const version = transport.protocolVersion;
await client.close();

console.log(JSON.stringify({ version, signIns, before, after, removed, added, refused, validity, warnings }));

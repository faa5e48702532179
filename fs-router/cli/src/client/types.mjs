// An OpenAPI document on stdin becomes its TypeScript types on stdout.
// The command line of openapi-typescript cannot make a file a Blob, so this calls its library.

import { json } from "node:stream/consumers";
import openapiTS, { astToString, transformSchemaObject } from "openapi-typescript";
import ts from "typescript";

const { factory } = ts;

/**
 * @param {import("openapi-typescript").SchemaObject} schema
 * @param {import("openapi-typescript").TransformNodeOptions} options
 * @returns {ts.TypeNode | undefined}
 */
function transform(schema, options) {
  if (schema.format === "x-items") {
    const item = transformSchemaObject(schema["x-items"], options);
    return factory.createTypeReferenceNode("AsyncIterable", [item]);
  }
  if (schema.format === "x-bytes") {
    return factory.createTypeReferenceNode("ReadableStream", [factory.createTypeReferenceNode("Uint8Array")]);
  }
  if (schema.format !== "binary") return undefined;
  const blob = factory.createTypeReferenceNode("Blob");
  const isNullable = schema.nullable || [schema.type].flat().includes("null");
  const nothing = factory.createLiteralTypeNode(factory.createNull());
  return isNullable ? factory.createUnionTypeNode([blob, nothing]) : blob;
}

/**
 * The `Name` of `components["schemas"]["Name"]`.
 * @param {ts.Node} node
 * @returns {string | undefined}
 */
function referenced(node) {
  if (!ts.isIndexedAccessTypeNode(node) || !ts.isIndexedAccessTypeNode(node.objectType)) return undefined;
  const index = node.indexType;
  return ts.isLiteralTypeNode(index) && ts.isStringLiteral(index.literal) ? index.literal.text : undefined;
}

/**
 * The schemas that `node` refers to outside any object.
 * @param {ts.Node} node
 * @returns {string[]}
 */
function needed(node) {
  const name = referenced(node);
  const names = name === undefined ? [] : [name];
  if (name === undefined && !ts.isTypeLiteralNode(node)) node.forEachChild((child) => void names.push(...needed(child)));
  return names;
}

/**
 * A property cannot be a list of itself, as a recursive untagged enum is, but an alias can.
 * @param {ts.Node[]} nodes
 * @returns {ts.Node[]}
 */
function withAliases(nodes) {
  const components = nodes.filter(ts.isInterfaceDeclaration).find(({ name }) => name.text === "components");
  const schemas = components?.members.filter(ts.isPropertySignature)[0]?.type;
  if (schemas === undefined || !ts.isTypeLiteralNode(schemas)) return nodes;
  /** @type {Map<string, ts.TypeNode>} */
  const types = new Map();
  for (const { name, type } of schemas.members.filter(ts.isPropertySignature)) {
    if (type !== undefined && "text" in name) types.set(name.text, type);
  }
  const circular = [...types].filter(([name, type]) => {
    const reached = new Set(needed(type));
    for (const other of reached) needed(types.get(other) ?? type).forEach((next) => reached.add(next));
    return reached.has(name);
  });
  /** @param {number} index */
  const alias = (index) => `Recursive${index + 1}`;
  /** @type {(node: ts.Node) => ts.Node} */
  const replace = (node) => {
    const index = circular.findIndex(([name, type]) => node === type || name === referenced(node));
    return index === -1 ? within(node) : factory.createTypeReferenceNode(alias(index));
  };
  /** @type {<T extends ts.Node>(node: T) => T} */
  const within = (node) => ts.visitEachChild(node, replace, undefined);
  const aliases = circular.map(([, type], index) =>
    factory.createTypeAliasDeclaration(undefined, alias(index), undefined, within(type)),
  );
  return circular.length === 0 ? nodes : [...nodes.map(within), ...aliases];
}

const api = /** @type {import("openapi-typescript").OpenAPI3} */ (await json(process.stdin));
// A field with a default may be left out of a request. A response's schema lists it as required.
const options = { transform, defaultNonNullable: false, silent: true };
process.stdout.write(astToString(withAliases(await openapiTS(api, options))));

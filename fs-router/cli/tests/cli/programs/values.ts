// Calls each route of the app at the URL that it is given, and holds each value against its type.

import assert from "node:assert/strict";

import type { Client } from "openapi-fetch";
import { createClient } from "./api/index.js";
import type { Schemas, paths } from "./api/index.js";

const api = createClient({ baseUrl: process.argv[2] });
export const isStillOpenapiFetch: Client<paths> = api;
const job = { id: 7, name: "tea" };
type Job = typeof job;

// Paths
is<Job>(job)(await ok(api.GET("/jobs/{id}", { params: { path: { id: 7 } } })));
const member = (name: string) => api.DELETE("/orgs/{org}/members/{name}", { params: { path: { org: "7", name } } });
for (const name of ["a/b", "%2e%2e", "$&", "...", "ü ?#"]) is<string>(name)(await ok(member(name)));
for (const name of ["..", ".", ""]) await assert.rejects(member(name), RangeError);
const wildcard = (path: string) => ({ params: { path: { path } } });
is<string[]>(["a", "b c"])(await ok(api.GET("/segments/{path}", wildcard("a/b c"))));
is<string[]>(["a", "b"])(await ok(api.GET("/described/{path}", wildcard("a/b"))));
await assert.rejects(api.GET("/segments/{path}", wildcard("a/../../unit")), RangeError);

// Integers that JavaScript would round
const large = (id: unknown) => ({ params: { path: { id: id as number } } });
await assert.rejects(api.GET("/ids/{id}", large(9007199254740993)), /may have been rounded/);
is<string>("9007199254740993")(await ok(api.GET("/ids/{id}", large(9007199254740993n))));
await assert.rejects(api.GET("/jobs/{id}", large("9007199254740993")), /the integer 9007199254740993/);
await assert.rejects(api.GET("/tenant", { params: { header: { "x-tenant": 2 ** 53 as unknown as string } } }), RangeError);
const digits = '\\" 12345678901234567890';
is<Schemas["Setting"]>([digits, [[]]])((await ok(api.POST("/setting", { body: [digits, [[]]] }))) as Schemas["Setting"]);

// Queries, headers and bodies
const search = { tags: ["a", "b"], range: { min: 2 }, since: "1970-01-01T00:00:00.000Z" };
const query = { ...search, since: new Date(0) as unknown as string };
is<Schemas["Search"]>(search)(await ok(api.GET("/search", { params: { query } })));
is<Schemas["Search"]>(search)(await ok(api.POST("/form", { body: search })));
const tenant = await api.GET("/tenant", { params: { header: { "x-tenant": "acme" } } });
is<undefined>(undefined)(tenant.data);
assert.equal(tenant.response.headers.get("x-tenant"), "acme");
is<Job>(job)(await ok(api.POST("/json", { body: job })));
is<Job>(job)(await ok(api.POST("/either", { body: job })));
is<number>(2)(await ok(api.POST("/checked", { body: { min: 2 } })));
is<string>("Absent")(await ok(api.PATCH("/profile", { body: {} })));
is<string>("Null")(await ok(api.PATCH("/profile", { body: { bio: null } })));
is<string>('Value("tea")')(await ok(api.PATCH("/profile", { body: { bio: "tea" } })));
is<number | null>(7)(await ok(api.POST("/optional", { body: job })));
is<number | null>(null)(await ok(api.POST("/optional")));
is<string>("GET /unsent 127.0.0.1")(await ok(api.GET("/unsent")));
const photo = { photo: new File(["leaves"], "tea.png"), tags: ["a", "b"] };
is<string>("tea.png leaves ab")(await ok(api.POST("/photo", { body: photo })));
// @ts-expect-error: text is no file
export const textIsNoFile = () => api.POST("/photo", { body: { ...photo, photo: "tea.png" } });
for (const body of ["123", ""]) is<string>(body)(await ok(api.POST("/text", { body })));
const shape = await ok(api.POST("/shape", { body: { kind: "circle", radius: 2 } }));
assert(shape.kind === "circle");
is<Schemas["ShapeCircle"]>({ kind: "circle", radius: 2 })(shape);
const drawing = await ok(api.POST("/drawing", { body: { top: shape, back: shape } }));
assert(drawing.top.kind === "circle" && drawing.back?.kind === "circle");
is<number>(4)(drawing.top.radius + drawing.back.radius);
is<string>("set")(await ok(api.POST("/cookie")));
is<number>(2)(await ok(api.PUT("/version", { params: { header: { "if-match": '"1"' } } })));
const page = await ok(api.GET("/page", { params: { query: { limit: 1 } } }));
is<Job[]>([job])(page.items);
assert.equal(typeof page.next, "string");

// Responses
is<Job>(job)(await ok(api.GET("/status")));
is<Job>(job)(await ok(api.GET("/or-status")));
const status = (code: number) => api.GET("/status-text/{code}", { params: { path: { code } } });
is<string>("202")(await ok(status(202)));
assert.equal((await status(404)).error, "404");
is<unknown>(undefined)(await ok(api.GET("/bare-status")));
is<undefined>(undefined)(await ok(api.GET("/unit")));
is<string>("<p>")(await ok(api.GET("/html")));
is<string>("<svg/>")(await ok(api.GET("/svg")));
is<unknown>("a,b")(await ok(api.GET("/csv")));
is<unknown>("<p>")(await ok(api.GET("/redirect")));
is<string>("raw")(await (await ok(api.POST("/bytes", { body: new Blob(["raw"]) }))).text());
is<string>("raw")(await (await ok(api.GET("/body"))).text());
is<string>("[1]")(await (await ok(api.GET("/download"))).text());
assert.match(await (await ok(api.GET("/asset"))).text(), /^\[package]/);
is<string>("[1]")(await ok(api.GET("/download", { parseAs: "text" })));

// Errors
const { error } = await api.GET("/paid");
assert(error);
is<"paid">("paid")(error.code);
const invalid = (await api.POST("/json", { body: { ...job, name: "teapot" } })).error;
assert(invalid && "errors" in invalid);
is<string | undefined>("/name")(invalid.errors.body?.[0]?.path);
const odd = (await api.POST("/checked", { body: { min: 1 } })).error;
assert(odd && "errors" in odd);
is<string | undefined>("must be even")(odd.errors.body?.[0]?.message);

console.log("done");

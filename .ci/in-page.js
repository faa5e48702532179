// Runs the default export of a compiled module in the home page of ORIGIN, and prints what it logs.
//
//     node .ci/in-page.js ORIGIN FRONT_END_FOLDER MODULE

import { readFileSync } from "node:fs";

import { launch } from "./chromium.js";

const [origin, folder, module] = process.argv.slice(2);

/**
 * A module of the front end, with its imports as a bundler would resolve them.
 * @param {string} path
 * @returns {string}
 */
function source(path) {
  return readFileSync(folder + path, "utf8")
    .replace('from "openapi-fetch"', 'from "/test/node_modules/openapi-fetch/dist/index.mjs"')
    .replace('from "eventsource-parser"', 'from "/test/node_modules/eventsource-parser/dist/index.js"');
}

const browser = await launch();
try {
  // The test has made the certificate.
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  page.on("console", (message) => console.log(message.text()));
  await page.route(`${origin}/test/**`, (route) => {
    const path = new URL(route.request().url()).pathname.slice("/test".length);
    return route.fulfill({ body: source(path), contentType: "text/javascript" });
  });
  await page.goto(origin);
  await page.evaluate(async (url) => (await import(url)).default({}), `/test/${module}`);
} finally {
  await browser.close();
}

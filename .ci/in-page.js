// Runs the default export of a compiled module in a page on ORIGIN, and prints what it logs.
//
//     node .ci/in-page.js ORIGIN FRONT_END_FOLDER MODULE

import { launch } from "./chromium.js";

const [origin, folder, module] = process.argv.slice(2);
const imports = {
  "openapi-fetch": "/test/node_modules/openapi-fetch/dist/index.mjs",
  "eventsource-parser": "/test/node_modules/eventsource-parser/dist/index.js",
};
const body = `<script type="importmap">${JSON.stringify({ imports })}</script>`;

const browser = await launch();
try {
  // The test has made the certificate.
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  page.on("console", (message) => console.log(message.text()));
  await page.route(`${origin}/test/**`, (route) => {
    const path = new URL(route.request().url()).pathname.slice("/test".length);
    return route.fulfill(path === "/" ? { body, contentType: "text/html" } : { path: folder + path });
  });
  await page.goto(`${origin}/test/`);
  await page.evaluate(async (url) => (await import(url)).default({}), `/test/${module}`);
} finally {
  await browser.close();
}

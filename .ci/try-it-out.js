// Opens each Swagger UI page, runs "Try it out" on one operation, and prints a line of JSON for
// each with what the page then shows. With SIGN_IN_AS set to a client id, it signs in first.
//
//     node .ci/try-it-out.js OPERATION_ID URL...

import { launch } from "./chromium.js";

/**
 * @typedef {object} Outcome
 * @property {string} title
 * @property {string} url Where the request went.
 * @property {string} status
 * @property {string[]} errors Failed scripts and loads, and breaches of the page's policy.
 */

/**
 * @param {import("playwright-core").Page} page
 * @param {string} clientId
 */
async function signIn(page, clientId) {
  await page.locator(".auth-wrapper .authorize").click();
  const form = page.locator(".auth-container").first();
  await form.locator('input[id^="client_id"]').fill(clientId);
  await form.locator("button.authorize").click();
  await form.getByRole("button", { name: "Remove authorization" }).waitFor();
  await form.getByRole("button", { name: "Close" }).click();
}

/**
 * @param {import("playwright-core").Page} page
 * @param {string} url
 * @param {string} operationId
 * @returns {Promise<Outcome>}
 */
async function tryItOut(page, url, operationId) {
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error") errors.push(message.text());
  });

  await page.goto(url);
  if (process.env.SIGN_IN_AS) await signIn(page, process.env.SIGN_IN_AS);
  const operation = page.locator(`.opblock[id$="-${operationId}"]`);
  await operation.locator(".opblock-summary-control").click();
  await operation.getByRole("button", { name: "Try it out" }).click();
  await operation.getByRole("button", { name: "Execute" }).click();
  const status = operation.locator(".live-responses-table tbody .response-col_status");
  return {
    status: await status.innerText(),
    url: await operation.locator(".request-url pre").innerText(),
    title: await page.title(),
    errors,
  };
}

const [operationId, ...urls] = process.argv.slice(2);
const browser = await launch();
try {
  for (const url of urls) {
    const page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    console.log(JSON.stringify(await tryItOut(page, url, operationId)));
    await page.close();
  }
} finally {
  await browser.close();
}

// Has a sender's own package verify our signature, and prints the headers that it would send now and
// an hour ago. Nothing is sent anywhere.
//
//     node .ci/webhooks.js standard|stripe SECRET BODY OUR_HEADERS

import { Webhook } from "standardwebhooks";
import Stripe from "stripe";

const [sender, secret, payload, ours] = process.argv.slice(2);
/** @type {Record<string, string>} */
const headers = JSON.parse(ours);

/**
 * @param {number} timestamp
 * @returns {Record<string, string>}
 */
function sign(timestamp) {
  if (sender === "stripe") {
    return { "stripe-signature": Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp }) };
  }
  const signature = new Webhook(secret).sign("m2", new Date(timestamp * 1000), payload);
  return { "webhook-id": "m2", "webhook-timestamp": `${timestamp}`, "webhook-signature": `v1a,b3RoZXI= ${signature}` };
}

if (sender === "stripe") Stripe.webhooks.constructEvent(payload, headers["stripe-signature"], secret);
else new Webhook(secret).verify(payload, headers);

const now = Math.floor(Date.now() / 1000);
console.log(JSON.stringify([now, now - 3600].map((timestamp) => Object.entries(sign(timestamp)))));

// Hands the provider's answer to the docs page.
const answer = `${location.search}&${location.hash.slice(1)}`;
new BroadcastChannel("swagger-ui-sign-in").postMessage(answer);
window.close();

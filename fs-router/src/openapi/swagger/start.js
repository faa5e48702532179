const root = /** @type {HTMLElement} */ (document.getElementById("docs"));

/** @param {string | undefined} link */
const absolute = (link) => new URL(link ?? "", location.href).href;

/**
 * What Swagger UI keeps while a person signs in, in another window.
 * @typedef {object} SignIn
 * @property {string} state
 * @property {string} redirectUrl
 * @property {{ name: string, code?: string }} auth
 * @property {(outcome: object) => void} callback
 * @property {(error: object) => void} errCb
 */

/** @type {{ SwaggerUIBundle(options: object): { initOAuth(options: object): void }, swaggerUIRedirectOauth2?: SignIn }} */
const swagger = /** @type {any} */ (window);

swagger
  .SwaggerUIBundle({
    domNode: root,
    url: absolute(root.dataset.document),
    oauth2RedirectUrl: absolute(root.dataset.redirect),
    deepLinking: true,
    validatorUrl: null,
  })
  .initOAuth({ usePkceWithAuthorizationCodeGrant: true });

// A channel, since a Cross-Origin-Opener-Policy on either site takes `window.opener` away.
new BroadcastChannel("swagger-ui-sign-in").onmessage = ({ data }) => {
  const answer = Object.fromEntries(new URLSearchParams(data));
  const pending = swagger.swaggerUIRedirectOauth2;
  if (!pending || answer.state !== pending.state) return;
  delete swagger.swaggerUIRedirectOauth2;
  const { auth, redirectUrl } = pending;
  if (answer.error) {
    const message = answer.error_description ?? answer.error;
    pending.errCb({ authId: auth.name, source: "auth", level: "error", message });
  } else {
    auth.code = answer.code;
    pending.callback({ auth, redirectUrl, token: answer, isValid: true });
  }
};

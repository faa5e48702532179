# Four operations that a RealWorld client calls, in as much detail as document.rs compares.
paths:
  /tags:
    get:
      responses: { "200": {} }
  /users:
    post:
      requestBody: { required: true }
      responses: { "201": {} }
  /user:
    get:
      security: [{ Token: [] }]
      responses: { "200": {} }
  /profiles/{username}:
    get:
      parameters: [{ name: username, in: path, required: true, schema: { type: string } }]
      responses: { "200": {} }
components:
  securitySchemes:
    Token: { type: apiKey, in: header, name: Authorization }

// Credo as an OpenID4VCI 1.0 issuer and an OpenID4VP 1.0 verifier on a free loopback port. It prints its URL when it
// is ready. The issuer's identifier is that URL and /vci/issuer.
//
// A test drives it with JSON:
//   POST /control/offer       {grant: "pre" | "code", id, txCode, dpop, walletAttestation}, all optional
//                             -> {id, url, txCode}. The `id` asked for is a configuration of issuer.js, or a list of them
//   GET  /control/offer/:id   -> {state, error, clientId}
//   POST /control/issue       {holderKeys: [JWK, ...]} -> {credentials: [SD-JWT, ...]}, one copy for each key
//   POST /control/request     {prefix, responseMode, dcql, transactionData, verifier}, all optional -> {id, url, request}
//   POST /control/dc-api/:id  {response, origin} -> {}
//   GET  /control/result/:id  -> {state, error, claims, posted}
// `posted` lists the forms that reached the response URI. A failure is status 500 with {error}.

import { once } from "node:events";
import { createServer } from "node:https";
import { OpenId4VcModule } from "@credo-ts/openid4vc";
import express from "express";
import { pkiFile, signingCertificate, startAgent } from "./agent.js";
import { Issuer, VCT } from "./issuer.js";

const GIVEN_NAME = {
  credentials: [{ id: "pid", format: "dc+sd-jwt", meta: { vct_values: [VCT] }, claims: [{ path: ["given_name"] }] }],
};

const app = express();
const server = createServer({ key: pkiFile("tls.key"), cert: pkiFile("tls.pem") }, app).listen(0, "127.0.0.1");
await once(server, "listening");
const base = `https://localhost:${server.address().port}`;

// Credo takes an error response for a malformed one, and does not keep it.
const posts = [];
app.post("/vp/verifier/authorize", express.urlencoded({ limit: "1mb" }), ({ query, body }, _response, next) => {
  posts.push({ session: query.session, form: { ...body } });
  next();
});

const issuer = new Issuer(base);
const roles = { issuer: issuer.moduleOptions, verifier: { baseUrl: `${base}/vp` } };
const agent = await startAgent(new OpenId4VcModule({ app, ...roles }));
await issuer.start(agent, app);
const { verifier } = agent.openid4vc;
await verifier.createVerifier({ verifierId: "verifier" });
const certificates = {};
for (const name of ["verifier", "verifier2"]) certificates[name] = await signingCertificate(agent, name);

app.use("/control", express.json({ limit: "1mb" }));

app.post("/control/offer", async ({ body = {} }, response) => response.json(await issuer.offer(body)));

app.get("/control/offer/:id", async ({ params }, response) => response.json(await issuer.session(params.id)));

app.post("/control/issue", async ({ body }, response) => {
  response.json({ credentials: await issuer.sign(body.holderKeys) });
});

app.post("/control/request", async ({ body = {} }, response) => {
  const { prefix = "x509_hash", responseMode = "direct_post.jwt", dcql = GIVEN_NAME, transactionData } = body;
  const isSigned = prefix !== "redirect_uri";
  const x5c = [certificates[body.verifier ?? "verifier"]];
  const made = await verifier.createAuthorizationRequest({
    verifierId: "verifier",
    version: "v1",
    responseMode,
    transactionData,
    dcql: { query: dcql },
    requestSigner: isSigned ? { method: "x5c", x5c, clientIdPrefix: prefix } : { method: "none" },
    ...(responseMode.startsWith("dc_api")
      ? { expectedOrigins: isSigned ? [base] : undefined }
      : { authorizationResponseRedirectUri: `${base}/done` }),
  });
  const { verificationSession, authorizationRequest, authorizationRequestObject } = made;
  response.json({ id: verificationSession.id, url: authorizationRequest, request: authorizationRequestObject });
});

app.post("/control/dc-api/:id", async ({ params, body }, response) => {
  const answer = { authorizationResponse: body.response, origin: body.origin };
  await verifier.verifyAuthorizationResponse({ verificationSessionId: params.id, ...answer });
  response.json({});
});

app.get("/control/result/:id", async ({ params }, response) => {
  const { state, errorMessage, authorizationRequestId } = await verifier.getVerificationSessionById(params.id);
  const posted = posts.filter(({ session }) => session === authorizationRequestId).map(({ form }) => form);
  if (state !== "ResponseVerified") return response.json({ state, error: errorMessage, posted });
  const { dcql } = await verifier.getVerifiedAuthorizationResponse(params.id);
  const claims = Object.entries(dcql.presentations).map(([id, all]) => [id, all.map((one) => one.prettyClaims)]);
  response.json({ state, claims: Object.fromEntries(claims), posted });
});

app.use("/control", (error, _request, response, _next) => response.status(500).json({ error: String(error) }));

// A script that is killed outright cannot stop its peer.
const parent = process.ppid;
setInterval(() => process.ppid === parent || process.exit(), 1000);

console.log(base);

// Credo as an OpenID4VCI 1.0 issuer, with its authorization server and a sign-in that lets everybody in.

import { randomUUID } from "node:crypto";
import { Kms } from "@credo-ts/core";
import { signingCertificate } from "./agent.js";

export const VCT = "urn:eudi:pid:1";

const PROOF = { proof_signing_alg_values_supported: ["ES256"] };
const ATTESTED_PROOF = { ...PROOF, key_attestations_required: {} };
const PROOF_TYPES = {
  pid: { jwt: PROOF },
  pid_deferred: { jwt: PROOF },
  pid_attested: { jwt: ATTESTED_PROOF, attestation: ATTESTED_PROOF },
  pid_attested_jwt: { jwt: ATTESTED_PROOF },
  pid_attestation_proof: { attestation: ATTESTED_PROOF },
};
const CREDENTIAL_METADATA = {
  display: [{ name: "Identity card", locale: "en" }],
  claims: [
    { path: ["given_name"], display: [{ name: "Given name", locale: "en" }] },
    { path: ["family_name"], display: [{ name: "Family name", locale: "en" }] },
  ],
};
const MDL = { format: "mso_mdoc", doctype: "org.iso.18013.5.1.mDL", scope: "mdl" };

const forEachPid = (make) => Object.fromEntries(Object.keys(PROOF_TYPES).map((id) => [id, make(id)]));

export class Issuer {
  #base;
  #agent;
  #certificate;
  #deferred = new Map();

  constructor(base) {
    this.#base = base;
  }

  /** What OpenId4VcModule takes as `issuer`. */
  get moduleOptions() {
    return {
      baseUrl: `${this.#base}/vci`,
      credentialRequestToCredentialMapper: ({ holderBinding, credentialConfigurationId }) => {
        if (credentialConfigurationId !== "pid_deferred") return this.#answer(holderBinding.keys);
        const transactionId = randomUUID();
        this.#deferred.set(transactionId, holderBinding.keys);
        return { type: "deferral", transactionId, interval: 1 };
      },
      deferredCredentialRequestToCredentialMapper: ({ deferredCredentialRequest }) =>
        this.#answer(this.#deferred.get(deferredCredentialRequest.transaction_id)),
    };
  }

  async start(agent, app) {
    this.#agent = agent;
    this.#certificate = await signingCertificate(agent, "issuer");
    const pids = forEachPid((id) => ({
      format: "dc+sd-jwt",
      vct: VCT,
      scope: id,
      proof_types_supported: PROOF_TYPES[id],
      cryptographic_binding_methods_supported: ["jwk"],
      credential_signing_alg_values_supported: ["ES256"],
      credential_metadata: CREDENTIAL_METADATA,
    }));
    await agent.openid4vc.issuer.createIssuer({
      issuerId: "issuer",
      display: [{ name: "Test issuer", locale: "en" }],
      accessTokenSignerKeyType: { kty: "EC", crv: "P-256" },
      dpopSigningAlgValuesSupported: ["ES256"],
      batchCredentialIssuance: { batchSize: 10 },
      credentialConfigurationsSupported: { ...pids, mdl: MDL },
      authorizationServerConfigs: [
        {
          type: "chained",
          issuer: this.#signIn,
          clientAuthentication: { type: "clientSecret", clientId: "credo", clientSecret: "test" },
          scopesMapping: forEachPid(() => ["login"]),
        },
      ],
    });
    this.#serveSignIn(app);
  }

  async offer({ grant = "pre", id = "pid", txCode = false, dpop = false, walletAttestation = false }) {
    const { credentialOffer, issuanceSession } = await this.#agent.openid4vc.issuer.createCredentialOffer({
      issuerId: "issuer",
      version: "v1",
      credentialConfigurationIds: [id].flat(),
      generateRefreshTokens: true,
      authorization: { requireDpop: dpop, requireWalletAttestation: walletAttestation },
      ...(grant === "code"
        ? { authorizationCodeFlowConfig: { authorizationServerUrl: this.#signIn, issuerState: randomUUID() } }
        : { preAuthorizedCodeFlowConfig: txCode ? { txCode: { input_mode: "numeric", length: 4 } } : {} }),
    });
    return { id: issuanceSession.id, url: credentialOffer, txCode: issuanceSession.userPin };
  }

  async session(id) {
    const session = await this.#agent.openid4vc.issuer.getIssuanceSessionById(id);
    const { state, errorMessage, clientId } = session;
    return { state, error: errorMessage, clientId };
  }

  /** One copy for each public JWK, without the protocol. */
  sign(holderKeys) {
    const holders = holderKeys.map((key) => ({ method: "jwk", jwk: Kms.PublicJwk.fromUnknown(key) }));
    const sign = async (copy) => (await this.#agent.sdJwtVc.sign({ ...copy, headerType: "dc+sd-jwt" })).compact;
    return Promise.all(this.#answer(holders).credentials.map(sign));
  }

  #answer(holders) {
    const exp = Math.floor(Date.now() / 1000) + 86400;
    const credentials = holders.map((holder) => ({
      holder,
      issuer: { method: "x5c", x5c: [this.#certificate], issuer: this.#base },
      payload: { vct: VCT, given_name: "Erika", family_name: "Mustermann", address: { locality: "Köln" }, exp },
      disclosureFrame: { _sd: ["given_name", "family_name", "address"], address: { _sd: ["locality"] } },
    }));
    return { type: "credentials", format: "dc+sd-jwt", credentials };
  }

  get #signIn() {
    return `${this.#base}/idp`;
  }

  // Credo's authorization server sends the browser here, and then on to the wallet.
  #serveSignIn(app) {
    app.get("/.well-known/oauth-authorization-server/idp", (_request, response) =>
      response.json({
        issuer: this.#signIn,
        authorization_endpoint: `${this.#signIn}/authorize`,
        token_endpoint: `${this.#signIn}/token`,
        code_challenge_methods_supported: ["S256"],
      }),
    );
    app.get("/idp/authorize", ({ query }, response) =>
      response.redirect(`${query.redirect_uri}?${new URLSearchParams({ code: "ok", state: query.state })}`),
    );
    app.post("/idp/token", (_request, response) => response.json({ access_token: "ok", token_type: "Bearer" }));
  }
}
